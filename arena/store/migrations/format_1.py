"""Format 1: runs, their plans, their sets and their steps."""

import sqlite3
from pathlib import Path

import psutil

from arena.files.stores import APPLICATION_ID
from arena.store.ownership import Owner

SCHEMA = (
    """CREATE TABLE runs (
        id INTEGER PRIMARY KEY AUTOINCREMENT, parent INTEGER REFERENCES runs,
        owner TEXT NOT NULL, run TEXT NOT NULL, state TEXT)""",
    "CREATE INDEX children ON runs (parent)",
    """CREATE TABLE plans (
        run INTEGER PRIMARY KEY REFERENCES runs, match TEXT, recipe TEXT NOT NULL)""",
    """CREATE TABLE chunks (
        run INTEGER NOT NULL REFERENCES runs, last INTEGER NOT NULL, sets BLOB NOT NULL,
        PRIMARY KEY (run, last))""",
    """CREATE TABLE steps (
        run INTEGER NOT NULL REFERENCES runs, number INTEGER NOT NULL, step TEXT NOT NULL,
        PRIMARY KEY (run, number))""",
    f"PRAGMA application_id = {APPLICATION_ID}",
)


def migrate(db: sqlite3.Connection) -> None:
    for statement in SCHEMA:
        db.execute(statement)


def live_owners(db: sqlite3.Connection, store: Path) -> list[str]:
    """Return who is playing a run. Each is named by its lock, or by a process id and start time."""
    query = """SELECT DISTINCT owner FROM runs WHERE run LIKE '%"status":"running"%'"""
    names = [name for (name,) in db.execute(query)]
    return [name for name in names if Owner(store).is_alive(name) or _process_lives(name)]


def _process_lives(name: str) -> bool:
    try:
        pid, born = name.split()
        process = psutil.Process(int(pid))
        same = abs(process.create_time() - float(born)) < 2
        return same and process.status() != psutil.STATUS_ZOMBIE
    except (psutil.Error, ValueError):
        return False
