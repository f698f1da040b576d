"""Goes once tests/sources/test_games.py imports from ``arena.reports.painters``."""
