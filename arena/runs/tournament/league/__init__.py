"""A league: a tournament that chooses each table by the results so far, and may never end."""
