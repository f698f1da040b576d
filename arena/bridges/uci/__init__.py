"""The bridge for ``uci:``: unmodified chess engines."""
