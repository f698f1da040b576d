"""Luck adjustment, and the strength of the poker bots."""
