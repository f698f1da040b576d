from arena.reports.painters.rules import Rules  # noqa: F401
