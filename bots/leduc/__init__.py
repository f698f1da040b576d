"""The ready-made bot for Leduc hold'em."""
