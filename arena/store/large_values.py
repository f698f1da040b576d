"""Keeping each large value of JSON, such as a book of openings, once for all the runs that hold it.

Its place in a document holds null, and a row of ``uses`` has the path to that place. So a document
needs no marker, which a user's own JSON might also contain.
"""

import hashlib
import sqlite3
from collections.abc import Iterator
from typing import Any

import msgspec

LARGE_BYTES = 4096
TABLES = {"match": ("plans", "run"), "recipe": ("plans", "run"), "state": ("runs", "id")}
"""The table and key of each of a run's documents."""
JsonPath = tuple[str | int, ...]


def write(db: sqlite3.Connection, run_id: int, field: str, document: Any) -> None:
    """Replace one of a run's documents. Call it in a transaction."""
    replaced = db.execute("DELETE FROM uses WHERE run = ? AND field = ?", (run_id, field)).rowcount
    document = msgspec.json.decode(msgspec.json.encode(document))  # A plain copy, to cut from.
    for path, data in _large_values(document):
        digest = hashlib.sha256(data).digest()
        db.execute("INSERT OR IGNORE INTO large_values VALUES (?, ?)", (digest, data))
        use = (run_id, field, msgspec.json.encode(path), digest)
        db.execute("INSERT INTO uses VALUES (?, ?, ?, ?)", use)
        _put(document, path, None)
    table, key = TABLES[field]
    text = msgspec.json.encode(document).decode()
    db.execute(f"UPDATE {table} SET {field} = ? WHERE {key} = ?", (text, run_id))
    if replaced:
        drop_unused(db)


def read(db: sqlite3.Connection, run_id: int, field: str, known: dict[bytes, Any]) -> Any:
    """Return one of a run's documents. Its large values are taken from ``known``, or added."""
    table, key = TABLES[field]
    (text,) = db.execute(f"SELECT {field} FROM {table} WHERE {key} = ?", (run_id,)).fetchone()
    document = text and msgspec.json.decode(text)
    query = "SELECT path, digest FROM uses WHERE run = ? AND field = ?"
    for path, digest in db.execute(query, (run_id, field)).fetchall():
        if digest not in known:
            row = db.execute("SELECT value FROM large_values WHERE digest = ?", (digest,))
            known[digest] = msgspec.json.decode(row.fetchone()[0])
        _put(document, msgspec.json.decode(path), known[digest])
    return document


def drop_unused(db: sqlite3.Connection) -> None:
    db.execute("DELETE FROM large_values WHERE digest NOT IN (SELECT digest FROM uses)")


def _large_values(value: Any, path: JsonPath = ()) -> Iterator[tuple[JsonPath, bytes]]:
    """Yield the path and JSON of each large text, and of each large list of texts and numbers."""
    if len(data := msgspec.json.encode(value)) < LARGE_BYTES:
        return
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _large_values(each, (*path, key))
    elif isinstance(value, list) and {dict, list} & set(map(type, value)):
        for index, each in enumerate(value):
            yield from _large_values(each, (*path, index))
    elif path:
        yield path, data


def _put(document: Any, path: JsonPath, value: Any) -> None:
    for key in path[:-1]:
        document = document[key]
    document[path[-1]] = value
