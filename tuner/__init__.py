"""Optimisers, and the client that feeds them matches."""
