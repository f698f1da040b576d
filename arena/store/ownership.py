"""Telling whether the process that owns a stored run is still alive.

An owner holds a lock on an empty file beside the store, which the system frees however the process
ends. Unlike a process id, that means the same in every container, and whatever the clock says. The
lock is SQLite's own, so it works wherever the store does, and can be tested without writing.
"""

import glob
import secrets
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from arena.files.private import create_private


class Owner:
    """One connection to a store, as the owner of the runs that it creates or resumes."""

    def __init__(self, store: Path | None) -> None:
        self.name = secrets.token_hex(8)
        self._store = store and store.resolve()
        self._lock: sqlite3.Connection | None = None

    def hold(self) -> None:
        """Take the lock, and remove those of dead owners. Call it while writing to the store."""
        if self._lock or not self._store:
            return
        for path in _lock_files(self._store):
            if not _is_locked(path):
                with suppress(OSError):  # It may be another account's.
                    path.unlink()
        path = self._path(self.name)
        create_private(path)
        self._lock = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
        self._lock.execute("PRAGMA journal_mode = OFF")
        self._lock.execute("BEGIN EXCLUSIVE")

    def is_alive(self, name: str) -> bool:
        """Return whether the owner of this name, this one or another, still has the store open."""
        return name == self.name or _is_locked(self._path(name))

    def close(self) -> None:
        if self._lock:
            self._lock.close()
            with suppress(OSError):
                self._path(self.name).unlink()

    def _path(self, name: str) -> Path:
        return Path(f"{self._store}-owner-{name}")


def has_owner(store: Path) -> bool:
    """Return whether any process that has played in a store is still alive."""
    return any(map(_is_locked, _lock_files(store)))


def _lock_files(store: Path) -> list[Path]:
    return list(store.parent.glob(f"{glob.escape(store.name)}-owner-*"))


def _is_locked(path: Path) -> bool:
    try:
        address = f"{path.absolute().as_uri()}?mode=ro"
        with closing(sqlite3.connect(address, timeout=0, uri=True)) as lock:
            lock.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    return False
