"""The speed and memory of the arena, each beside a peer in the same run."""
