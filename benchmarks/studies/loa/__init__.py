"""The rules of Lines of Action, and what its searcher's techniques buy."""
