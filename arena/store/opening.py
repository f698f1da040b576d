"""Connecting to a store in the present format: making it, upgrading it, or upgrading a copy."""

import glob
import logging
import os
import random
import sqlite3
import time
from contextlib import ExitStack, closing
from pathlib import Path

from arena.files.private import create_private, make_private
from arena.files.stores import APPLICATION_ID
from arena.store.migrations import FORMAT, migrate
from arena.store.ownership import has_owner
from protocol.errors import ArenaError
from protocol.owner_keys import data_folder

MEMORY = Path(":memory:")
CONTEST_SECONDS = 2.0
"""This release has an old store open only for a moment. Whoever stays longer is someone else."""
log = logging.getLogger("arena")


def open_store(path: Path, patience: float) -> tuple[sqlite3.Connection, bool]:
    """Return a connection, and whether it is to a copy because an older release has the store."""
    if path == MEMORY:
        migrate(db := _connect(path, patience))
        return db, False
    real, began = path.resolve(), time.monotonic()
    create_private(real)
    writable = os.access(real, os.W_OK) and os.access(real.parent, os.W_OK)
    # With no log, a read-only store is whole, and SQLite need not make its lock files.
    frozen = not writable and not Path(f"{real}-wal").exists()
    address = real.as_uri() + "?immutable=1" * frozen
    while True:
        with ExitStack() as stack:
            db = stack.enter_context(closing(_connect(address, patience)))
            version = _format_of(db, path)
            _keep_from_others(real)
            if version == FORMAT:
                db.execute("PRAGMA synchronous = NORMAL")
                stack.pop_all()
                return db, False
            late = time.monotonic() - began > (CONTEST_SECONDS if version else patience)
            if not writable or late or (version and has_owner(real)):
                return _upgraded_copy(db), writable
            if _lock_out_others(db):
                _upgrade(db, path)
                continue
        time.sleep(random.uniform(0.005, 0.05))


def _keep_from_others(store: Path) -> None:
    """Its seeds give away every deal. A folder that the user named holds more than our files."""
    name = glob.escape(store.name)
    endings = ("", "-wal", "-shm", "-journal", "-owner-*", "-format-*.bak")
    for path in (data_folder(), *(p for end in endings for p in store.parent.glob(name + end))):
        make_private(path)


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
        _back_up(db, backup)
        log.warning("Upgrading the store. Its old form stays in %s until you delete that.", backup)
    db.execute("PRAGMA journal_mode = WAL")
    migrate(db)


def _back_up(db: sqlite3.Connection, backup: Path) -> None:
    partial = Path(f"{backup}.partial")
    partial.unlink(missing_ok=True)
    create_private(partial)
    try:
        with closing(sqlite3.connect(partial)) as copy:
            copy.execute("PRAGMA journal_mode = OFF")
            db.backup(copy)
        partial.replace(backup)
    finally:
        partial.unlink(missing_ok=True)


def _upgraded_copy(db: sqlite3.Connection) -> sqlite3.Connection:
    copy = _connect("", 0)  # A private file, which goes when it is closed or its process dies.
    db.backup(copy)
    migrate(copy)
    copy.execute("PRAGMA query_only = ON")
    return copy
