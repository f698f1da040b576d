"""Connecting to a store in the present format: making it, upgrading it, or upgrading a copy."""

import logging
import os
import random
import shutil
import sqlite3
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from arena.store.migrations import FORMAT, migrate
from arena.store.migrations.format_1 import APPLICATION_ID, live_owners
from protocol.errors import ArenaError

MEMORY = Path(":memory:")
CONTEST_SECONDS = 2.0
"""This release has an old store open only for a moment. Whoever stays longer is someone else."""
log = logging.getLogger("arena")


def open_store(path: Path, patience: float, reader: str) -> tuple[sqlite3.Connection, bool]:
    """Return a connection, and whether it is to a copy because an older release has the store.

    In a copy, the runs that are being played belong to the owner ``reader``.
    """
    if path == MEMORY:
        migrate(db := _connect(path, patience))
        return db, False
    path.parent.mkdir(parents=True, exist_ok=True)
    real, began = path.resolve(), time.monotonic()
    # Its existence is asked first, since another process may be making it just now.
    writable = not real.is_file() or (os.access(real, os.W_OK) and os.access(real.parent, os.W_OK))
    # With no log, a read-only store is whole, and SQLite need not make its lock files.
    frozen = not writable and not Path(f"{real}-wal").exists()
    address = real.as_uri() + "?immutable=1" * frozen
    while True:
        with ExitStack() as stack:
            db = stack.enter_context(closing(_connect(address, patience)))
            if (version := _format_of(db, path)) == FORMAT:
                db.execute("PRAGMA synchronous = NORMAL")
                stack.pop_all()
                return db, False
            playing = live_owners(db, real) if version else []
            late = time.monotonic() - began > (CONTEST_SECONDS if version else patience)
            if not writable or playing or late:
                return _upgraded_copy(db, playing, reader), writable
            if _lock_out_others(db):
                _upgrade(db, path)
                continue
        time.sleep(random.uniform(0.005, 0.05))


def _connect(address: str | Path, patience: float) -> sqlite3.Connection:
    return sqlite3.connect(
        address, timeout=patience, isolation_level=None, check_same_thread=False, uri=True
    )


def _format_of(db: sqlite3.Connection, path: Path) -> int:
    application, version, tables = db.execute(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if application != APPLICATION_ID and (tables or application or version):
        raise ArenaError(f"{path} is another program's database. Choose another with --db.")
    if version > FORMAT:
        raise ArenaError(
            f"{path} is in store format {version}, from a newer release; this one reads "
            f"up to {FORMAT}. Upgrade duplicate-arena, or choose another store with --db."
        )
    return int(version)


def _lock_out_others(db: sqlite3.Connection) -> bool:
    """Keep the store until this connection closes. Any other, even an idle one, prevents that."""
    db.execute("PRAGMA busy_timeout = 0")
    try:
        db.execute("PRAGMA locking_mode = EXCLUSIVE")
        db.execute("BEGIN EXCLUSIVE")
        db.execute("COMMIT")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
            raise
        return False
    return True


def _upgrade(db: sqlite3.Connection, path: Path) -> None:
    if (version := _format_of(db, path)) == FORMAT:  # Another process has just done it.
        return
    if version:
        backup = Path(f"{path.resolve()}-format-{version}.bak")
        _back_up(db, path, backup)
        log.warning("Upgrading the store. Its old form stays in %s until you delete that.", backup)
    db.execute("PRAGMA journal_mode = WAL")
    migrate(db)


def _back_up(db: sqlite3.Connection, store: Path, backup: Path) -> None:
    partial = Path(f"{backup}.partial")
    partial.unlink(missing_ok=True)
    partial.touch(0o600, exist_ok=False)
    try:
        with closing(sqlite3.connect(partial)) as copy:
            copy.execute("PRAGMA journal_mode = OFF")
            db.backup(copy)
        with suppress(OSError, AttributeError):  # Without the store's group, it stays private.
            os.chown(partial, store.stat().st_uid, store.stat().st_gid)
            shutil.copymode(store, partial)
        partial.replace(backup)
    finally:
        partial.unlink(missing_ok=True)


def _upgraded_copy(db: sqlite3.Connection, playing: list[str], reader: str) -> sqlite3.Connection:
    copy = _connect("", 0)  # A private file, which goes when it is closed or its process dies.
    db.backup(copy)
    migrate(copy)
    copy.executemany("UPDATE runs SET owner = ? WHERE owner = ?", [(reader, n) for n in playing])
    copy.execute("PRAGMA query_only = ON")
    return copy
