"""Statistics over the scores of sets."""
