"""Recognising a store's files without opening them.

To close such a file would drop this process's locks on it. Another process would then take itself
for the last user of the store, and delete the log that still receives our writes.
"""

import re
from contextlib import closing, suppress
from pathlib import Path

from arena.files.reading import is_file

APPLICATION_ID = 0x4152454E
BESIDE_STORE = re.compile(r"-(wal|shm|journal|owner-\w+)$")


def is_of_database(path: Path) -> bool:
    """Return whether a resolved path is any SQLite database, or a file that serves one."""
    return bool(_ask(path, "page_count") or _ask(_database_of(path), "page_count"))


def is_of_store(path: Path) -> bool:
    """Return the same of our own databases alone."""
    return _ask(_database_of(path), "application_id") == APPLICATION_ID


def is_of_open_store(path: Path) -> bool:
    """Return the same of those that are in use, which is quicker to rule out."""
    return is_file(f"{_database_of(path)}-wal") and is_of_store(path)


def _database_of(path: Path) -> Path:
    return Path(BESIDE_STORE.sub("", str(path)))


def _ask(database: Path, pragma: str) -> int:
    import sqlite3  # A bot's process starts without it.

    address = f"{database.as_uri()}?mode=ro&immutable=1"
    with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as db:
        return int(db.execute(f"PRAGMA {pragma}").fetchone()[0])
    return 0
