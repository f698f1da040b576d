"""Examining a bot for its author: whether it connects, plays legally, and can be tuned."""
