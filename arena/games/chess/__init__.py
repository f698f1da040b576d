"""Chess. Only ``game`` and ``pgn`` can be imported without python-chess."""
