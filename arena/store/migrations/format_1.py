"""Format 1: runs, their plans, their sets and their steps."""

import sqlite3

from arena.files.stores import APPLICATION_ID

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
