"""What clients of an arena share: starting an embedded one, and following one as a spectator."""
