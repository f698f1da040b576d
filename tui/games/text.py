from arena.reports.painters.text import TextPainter  # noqa: F401
