"""Matches: their plan, playing them, and their result."""
