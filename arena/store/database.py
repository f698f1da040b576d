"""The SQLite store of runs, their sets and their steps.

Sets are kept in compressed chunks, each written in one transaction with the run's summary, so
a kill at any moment leaves whole sets and a summary that counts exactly those.
"""

import logging
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgspec

from arena.store import large_values
from arena.store.opening import MEMORY, open_store
from arena.store.ownership import Owner
from protocol.counted import CountedSets
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.owner_keys import data_folder
from protocol.packed_sets import PACKED_SETS, pack
from protocol.records import Json, MatchSpec, Run, SetRecord

PAGE_BYTES = 2**20
log = logging.getLogger("arena")


def default_path() -> Path:
    """Return where the store is kept unless the user says otherwise."""
    return data_folder() / "arena.db"


class Store:
    """One connection to a store. Several processes may use the same file at once."""

    def __init__(self, path: Path, *, patience: float = 20.0) -> None:
        self.path = path
        self._patience = patience
        self._released: set[int] = set()
        with self._explained():
            self._owner = Owner(None if path == MEMORY else path)
            self._db, self._is_held = open_store(path, patience)
        if self._is_held:
            log.warning("An older release has the store open, so this reads a copy made just now.")

    def close(self) -> None:
        self._db.close()
        self._owner.close()

    def create(self, run: Run, match: MatchSpec | None, recipe: Json) -> int:
        """Add a run, and return its id."""
        with self._writing():
            insert = "INSERT INTO runs (parent, owner, run) VALUES (?, ?, ?)"
            run_id = self._db.execute(insert, (run.parent, self._owner.name, _json(run))).lastrowid
            assert run_id is not None
            self._db.execute("INSERT INTO plans VALUES (?, NULL, '{}')", (run_id,))
            self._write(run_id, match=match, recipe=recipe)
            self._owner.hold()
        return run_id

    def claim(
        self, run_id: int, match: MatchSpec | None = None, recipe: Json | None = None
    ) -> Detail:
        """Take over a run, unless it is running. A match or a recipe replaces the stored one."""
        with self._writing():
            if (run := self.run(run_id)).status == "running":
                raise ArenaError(f"run {run_id} is still running.")
            run.status, run.error, run.culprit = "running", None, None
            update = "UPDATE runs SET owner = ?, run = ? WHERE id = ?"
            self._db.execute(update, (self._owner.name, _json(run), run_id))
            self._write(run_id, match=match, recipe=recipe or None)
            self._owner.hold()
            detail = self._detail(run)
        self._released.discard(run_id)
        return detail

    def save(
        self,
        run: Run,
        sets: Sequence[SetRecord | CountedSets] = (),
        step: Json | None = None,
        state: Json | None = None,
    ) -> None:
        """Commit a run's progress: all of it or none."""
        chunks = [(run.id, *chunk) for chunk in _chunks(sets)]
        with self._writing():
            update = "UPDATE runs SET run = ? WHERE id = ? AND owner = ?"
            if not self._db.execute(update, (_json(run), run.id, self._owner.name)).rowcount:
                raise ArenaError(f"run {run.id} has been taken over by another process.")
            self._write(run.id, state=state)
            self._db.executemany("INSERT INTO chunks VALUES (?, ?, ?)", chunks)
            if step is not None:
                number = "SELECT coalesce(max(number) + 1, 0) FROM steps WHERE run = :run"
                insert = f"INSERT INTO steps VALUES (:run, ({number}), :step)"
                self._db.execute(insert, {"run": run.id, "step": _json(step)})

    def delete(self, run_ids: Sequence[int]) -> list[Run]:
        """Remove whole runs, all of them or none, and return them. The file shrinks."""
        with self._writing():
            runs = [self.run(run_id) for run_id in dict.fromkeys(run_ids)]
            for run in runs:
                if run.parent is not None:
                    raise ArenaError(f"run {run.id} is part of run {run.parent}. Delete that.")
            doomed = [each for run in runs for each in (run, *self.runs(run.id, -1))]
            for run in doomed:
                if run.status == "running":
                    raise ArenaError(f"run {run.id} is still running. Stop it first.")
            self._db.execute("PRAGMA secure_delete = FAST")  # Or the log grows by all that goes.
            ids = [(run.id,) for run in doomed]
            for table in ("chunks", "steps", "plans", "uses"):
                self._db.executemany(f"DELETE FROM {table} WHERE run = ?", ids)
            self._db.executemany("DELETE FROM runs WHERE id = ?", ids)
            large_values.drop_unused(self._db)
        with self._explained():
            self._db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        return runs

    def runs(self, parent: int | None, limit: int) -> list[Run]:
        """Return the runs without a parent, or the children of one, newest first."""
        query = "SELECT id, owner, run FROM runs WHERE parent IS ? ORDER BY id DESC LIMIT ?"
        with self._explained():
            return [self._run(*row) for row in self._db.execute(query, (parent, limit))]

    def run(self, run_id: int | None) -> Run:
        """Return a run, by default the newest."""
        if run_id is None:
            if not (newest := self.runs(None, 1)):
                raise ArenaError("nothing is stored yet. `arena match` plays a match.")
            return newest[0]
        query = "SELECT id, owner, run FROM runs WHERE id = ?"
        with self._explained():
            if (row := self._db.execute(query, (run_id,)).fetchone()) is None:
                raise ArenaError(f"there is no run {run_id}. `arena results` lists them.")
            return self._run(*row)

    def detail(self, run_id: int | None) -> Detail:
        """Return all that is stored about a run, by default the newest, but its sets and steps."""
        with self._explained(), self._db:
            self._db.execute("BEGIN")  # So that all its parts are of one moment.
            return self._detail(self.run(run_id))

    def sets(self, run_id: int, first: int, limit: int = PACKED_SETS) -> list[SetRecord]:
        """Return some of the next sets from a number on, or none if there are no more."""
        query = "SELECT sets FROM chunks WHERE run = ? AND last >= ? ORDER BY last LIMIT 50"
        page: list[SetRecord] = []
        size = 0
        with self._explained():
            for (blob,) in self._db.execute(query, (run_id, first)).fetchall():
                data = zlib.decompress(blob)
                chunk = msgspec.json.decode(data, type=list[SetRecord])
                page += [record for record in chunk if record.number >= first]
                if (size := size + len(data)) > PAGE_BYTES or len(page) >= limit:
                    break
        return page[:limit]

    def steps(self, run_id: int, first: int) -> list[Json]:
        """Return some of the next steps from an index on, or none if there are no more."""
        query = "SELECT step FROM steps WHERE run = ? AND number >= ? ORDER BY number LIMIT 100"
        with self._explained():
            return [msgspec.json.decode(row[0]) for row in self._db.execute(query, (run_id, first))]

    def release(self, run_id: int) -> None:
        """Note that this process has let go of a run, even if that could not be written."""
        self._released.add(run_id)

    def _run(self, run_id: int, owner: str, text: str) -> Run:
        run = msgspec.json.decode(text, type=Run)
        run.id = run_id
        let_go = owner == self._owner.name and run_id in self._released
        if run.status == "running" and (let_go or not self._owner.is_alive(owner)):
            run.status = "stopped"
        return run

    def _detail(self, run: Run) -> Detail:
        fields = {key: large_values.read(self._db, run.id, key, {}) for key in large_values.TABLES}
        return Detail(0, run, msgspec.convert(fields.pop("match"), MatchSpec | None), **fields)

    def _write(self, run_id: int, **documents: MatchSpec | Json | None) -> None:
        for field, document in documents.items():
            if document is not None:
                large_values.write(self._db, run_id, field, document)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        if self._is_held:
            raise ArenaError(
                f"the store {self.path} must be upgraded before it is written to, but an older "
                "release or another program has it open. Stop that, such as an older `arena "
                "serve`, and start this again. Or choose another store with --db."
            )
        with self._explained(), self._db:
            self._db.execute("BEGIN IMMEDIATE")
            yield

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise ArenaError(
                f"cannot open the store {self.path}: {error.strerror}. Choose another with --db."
            ) from None
        except (sqlite3.Error, zlib.error, msgspec.DecodeError, UnicodeError) as error:
            raise ArenaError(f"the store {self.path} {self._diagnose(error)}") from None

    def _diagnose(self, error: Exception) -> str:
        match getattr(error, "sqlite_errorcode", 0) & 0xFF:
            case sqlite3.SQLITE_FULL | sqlite3.SQLITE_IOERR:
                return (
                    f"cannot be written ({error}). Is the disk full? What was stored is safe: "
                    "free some space, then `arena resume`."
                )
            case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
                return (
                    f"stayed locked by another program for {self._patience:g} s. "
                    "Close that program, and try again."
                )
            case sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_READONLY | sqlite3.SQLITE_PERM:
                return f"cannot be opened for writing ({error}). Choose another with --db."
        return (
            f"is damaged or not a store ({error}). It has been left as it is. "
            "Choose another with --db; the sqlite3 shell's .recover may salvage this one."
        )


def _json(value: Any) -> str:
    return msgspec.json.encode(value).decode()


def _chunks(sets: Sequence[SetRecord | CountedSets]) -> Iterator[tuple[int, bytes]]:
    """Yield each chunk's last number and data. Numbers are consecutive, so none interleave."""
    loose: list[SetRecord] = []
    for each in sets:
        follows = loose and isinstance(each, SetRecord) and each.number == loose[-1].number + 1
        if loose and (not follows or len(loose) == PACKED_SETS):
            yield loose[-1].number, pack(loose)
            loose = []
        if isinstance(each, CountedSets):
            yield each.last, each.packed
        else:
            loose.append(each)
    if loose:
        yield loose[-1].number, pack(loose)
