"""Defaults that the commands' help quotes, which must not wait for the library to be imported."""

from protocol.records import Clock

MATCH_GAMES = 1000
TEST_GAMES = 10_000_000
"""The most that a match with a sequential test plays."""
MARGIN = Clock().margin
CHECK_SECONDS = 10.0
