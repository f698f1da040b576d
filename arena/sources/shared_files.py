"""Stopping an isolated Python bot before it reads what another leg saved outside its copy.

Only a write during play can hold a deal, so a table that a bot builds as it starts is left alone.
"""

import hashlib
import os
import sqlite3
import sys
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any

from arena.sources.imports import is_authors
from arena.sources.private_copy import BYTECODE, PREFIX
from arena.sources.version import hash_of
from protocol.owner_keys import data_folder


class SharedFiles:
    """One leg's part in the notes of a command: for each file, which legs wrote to it."""

    def __init__(self, notes: str, copy: Path) -> None:
        self._notes, self._leg = Path(notes), copy.name
        self.refusal = self._notes / self._leg
        """Names the file for which this leg's process was ended, if it was."""
        self._written: set[str] = set()
        self._playing = False

    def follow(self) -> None:
        """From now on, see what this process opens, and what it asks of SQLite."""
        caches = (path for name, path in os.environ.items() if "CACHE" in name)
        self._exempt = [os.path.realpath(x) for x in (*caches, str(data_folder()), "/proc") if x]
        sys.addaudithook(self._hear)
        connect = sqlite3.connect

        def traced(database: Any, *arguments: Any, **keywords: Any) -> Any:
            def see(sql: str) -> None:
                verb = sql.lstrip().lower()
                writes = self._playing and verb.startswith(("insert", "replace", "update"))
                self._see(path, reads=verb.startswith("select"), writes=writes)

            connection = connect(database, *arguments, **keywords)
            path = os.path.realpath(os.fsdecode(database).removeprefix("file:").partition("?")[0])
            if self._may_be_shared(path):
                connection.set_trace_callback(see)
            return connection

        sqlite3.connect = sqlite3.dbapi2.connect = traced

    def begin_play(self) -> None:
        """Of the files that it has written so far, those that are still open may yet get a deal."""
        early, self._written, self._playing = self._written, set(), True
        if early:
            import psutil

            for path in early & {file.path for file in psutil.Process().open_files()}:
                self._see(path, writes=True)

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            name, _, flags = arguments
            reads = not flags & (os.O_WRONLY | os.O_TRUNC | os.O_APPEND)
            self._see(name, reads=reads, writes=bool(flags & (os.O_WRONLY | os.O_RDWR)))
        elif event == "os.rename":
            self._see(arguments[1], writes=True)

    def _see(self, name: Any, *, reads: bool = False, writes: bool = False) -> None:
        with suppress(OSError, TypeError, ValueError):  # It may be a descriptor.
            if not (writes or self._notes.exists()):
                return
            if not self._may_be_shared(path := os.path.realpath(os.fsdecode(name))):
                return
            note = self._notes / hashlib.sha256(os.fsencode(path)).hexdigest()
            if reads and note.exists() and (now := _state(path)) and not _is_hashing():
                writers = map(str.split, note.read_text().splitlines())
                if any(leg != self._leg and before != now for leg, before in writers):
                    self.refusal.write_bytes(os.fsencode(path))
                    os._exit(1)
            if writes and path not in self._written:
                self._written.add(path)
                if self._playing:
                    self._notes.mkdir(0o700, exist_ok=True)
                    with note.open("a") as file:
                        file.write(f"{self._leg} {_state(path) or 'empty'}\n")

    def _may_be_shared(self, path: str) -> bool:
        file = Path(path)
        if any(part.startswith((PREFIX, BYTECODE, ".cache")) for part in file.parent.parts):
            return False
        return is_authors(file) and not any(map(file.is_relative_to, self._exempt))


def _is_hashing() -> bool:
    """We read even a log beside the bot, to note its hash before the bot first writes to it."""
    return any(frame.f_code is hash_of.__code__ for frame, _ in traceback.walk_stack(None))


def _state(path: str) -> str:
    """Return what changes with a file, or with a database's log. A lock or a device has none."""
    found = (x.stat() for x in (Path(path), Path(f"{path}-wal")) if x.is_file())
    return ",".join(f"{x.st_size}:{x.st_mtime_ns}" for x in found if x.st_size)
