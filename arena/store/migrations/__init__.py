"""Each ``format_N.migrate`` takes a store from the format before to N. An empty file is format 0.

A released migration is never changed, so only these modules know an old format.
"""

import sqlite3

from arena.store.migrations import format_1, format_2

MIGRATIONS = (format_1.migrate, format_2.migrate)
FORMAT = len(MIGRATIONS)


def migrate(db: sqlite3.Connection) -> None:
    """Bring a store that nobody else has open to the present format, in one transaction."""
    # Each commit then gives free pages back to the disk. Only a VACUUM can turn that on.
    db.execute("PRAGMA auto_vacuum = FULL")
    db.execute("VACUUM")
    with db:
        db.execute("BEGIN IMMEDIATE")
        (version,) = db.execute("PRAGMA user_version").fetchone()
        for migration in MIGRATIONS[version:]:
            migration(db)
        db.execute(f"PRAGMA user_version = {FORMAT}")
