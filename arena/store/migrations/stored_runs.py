"""Rewriting every run of a store as plain JSON, which no later change of our types affects."""

import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import msgspec

from arena.store import large_values
from protocol.errors import ArenaError
from protocol.records import Json

OTHER_FORMS = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, ArenaError)
"""What reading a summary or recipe may raise, since any scheduler may store one of its own form."""


@dataclass
class StoredRun:
    """Runs share their large lists, such as books, so replace such a list and never edit it."""

    id: int
    run: Json
    match: Json | None
    recipe: Json
    state: Json | None
    children: list["StoredRun"]


def rewrite_runs(db: sqlite3.Connection, upgrades: Sequence[Callable[[StoredRun], None]]) -> None:
    """Have each upgrade edit each run in place: first a parent, and then its children.

    An upgrade that fails on a run of another form leaves it, so it should read before it writes.
    """
    for top in _read(db, None, {}):
        for stored in (runs := list(_with_children(top))):
            for upgrade in upgrades:
                with suppress(*OTHER_FORMS):
                    upgrade(stored)
        for stored in runs:
            text = msgspec.json.encode(stored.run).decode()
            db.execute("UPDATE runs SET run = ? WHERE id = ?", (text, stored.id))
            for field in large_values.TABLES:
                large_values.write(db, stored.id, field, getattr(stored, field))


def _read(
    db: sqlite3.Connection, parent: int | None, known: dict[bytes, Any]
) -> Iterator[StoredRun]:
    for (run_id,) in db.execute("SELECT id FROM runs WHERE parent IS ?", (parent,)).fetchall():
        if parent is None:
            known.clear()
        with suppress(msgspec.DecodeError):  # A damaged run must not keep the others from opening.
            (text,) = db.execute("SELECT run FROM runs WHERE id = ?", (run_id,)).fetchone()
            run, children = msgspec.json.decode(text), list(_read(db, run_id, known))
            fields = {key: large_values.read(db, run_id, key, known) for key in large_values.TABLES}
            yield StoredRun(run_id, run, children=children, **fields)


def _with_children(stored: StoredRun) -> Iterator[StoredRun]:
    yield stored
    for child in stored.children:
        yield from _with_children(child)
