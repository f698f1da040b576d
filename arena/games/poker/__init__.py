"""Fixed-limit poker: one betting engine, with the variants as data."""
