"""One module for each outside protocol that a bot may speak."""
