"""Poker, with and without a limit: one betting engine, with the variants as data."""
