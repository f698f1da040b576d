"""The ready-made agent for Leduc hold'em."""
