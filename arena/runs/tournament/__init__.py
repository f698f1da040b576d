"""Tournaments: reading their files, drawing their rounds, playing them, and ranking the bots."""
