"""The SQLite store of runs, their sets and their steps.

Sets are kept in compressed chunks, each written in one transaction with the run's summary, so
a kill at any moment leaves whole sets and a summary that counts exactly those.
"""

import os
import sqlite3
import time
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgspec
import platformdirs

from arena.store.ownership import Owner, warn_of_network_disk
from protocol.counted import CountedSets
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.packed_sets import PACKED_SETS, pack
from protocol.records import Json, MatchSpec, Run, SetRecord

APPLICATION_ID = 0x4152454E
FORMAT = 1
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
    f"PRAGMA user_version = {FORMAT}",
)
PAGE_BYTES = 2**20
MEMORY = Path(":memory:")


def default_path() -> Path:
    """Return where the store is kept unless the user says otherwise."""
    return platformdirs.user_data_path("duplicate-arena") / "arena.db"


class Store:
    """One connection to a store. Several processes may use the same file at once."""

    def __init__(self, path: Path, *, patience: float = 20.0) -> None:
        self.path = path
        self._patience = patience
        self._released: set[int] = set()
        with self._explained():
            self._owner = Owner(None if path == MEMORY else path)
            path.parent.mkdir(parents=True, exist_ok=True)
            frozen = _is_frozen(path)
            if path != MEMORY and not frozen:
                warn_of_network_disk(path)
            address = f"{path.resolve().as_uri()}?immutable=1" if frozen else path
            self._db = sqlite3.connect(
                address, timeout=patience, isolation_level=None, check_same_thread=False, uri=frozen
            )
            try:
                self._set_up()
            except BaseException:
                self._db.close()
                raise

    def close(self) -> None:
        self._db.close()
        self._owner.close()

    def create(self, run: Run, match: MatchSpec | None, recipe: Json) -> int:
        """Add a run, and return its id."""
        with self._writing():
            insert = "INSERT INTO runs (parent, owner, run) VALUES (?, ?, ?)"
            run_id = self._db.execute(insert, (run.parent, self._owner.name, _json(run))).lastrowid
            plan = (run_id, match and _json(match), _json(recipe))
            self._db.execute("INSERT INTO plans VALUES (?, ?, ?)", plan)
            self._owner.hold()
        return run_id or 0

    def claim(self, run_id: int, match: MatchSpec | None = None) -> Detail:
        """Take over a run to resume it, unless it is running. A match replaces the stored one."""
        with self._writing():
            detail = self.detail(run_id)
            if detail.run.status == "running":
                raise ArenaError(f"run {run_id} is still running.")
            detail.run.status, detail.run.error, detail.run.culprit = "running", None, None
            update = "UPDATE runs SET owner = ?, run = ? WHERE id = ?"
            self._db.execute(update, (self._owner.name, _json(detail.run), run_id))
            if match:
                self._db.execute("UPDATE plans SET match = ? WHERE run = ?", (_json(match), run_id))
                detail.match = match
            self._owner.hold()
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
            update = (
                "UPDATE runs SET run = ?, state = coalesce(?, state) WHERE id = ? AND owner = ?"
            )
            values = (_json(run), None if state is None else _json(state), run.id, self._owner.name)
            if not self._db.execute(update, values).rowcount:
                raise ArenaError(f"run {run.id} has been taken over by another process.")
            self._db.executemany("INSERT INTO chunks VALUES (?, ?, ?)", chunks)
            if step is not None:
                number = "SELECT coalesce(max(number) + 1, 0) FROM steps WHERE run = :run"
                insert = f"INSERT INTO steps VALUES (:run, ({number}), :step)"
                self._db.execute(insert, {"run": run.id, "step": _json(step)})

    def runs(self, parent: int | None, limit: int) -> list[Run]:
        """Return the runs without a parent, or the children of one, newest first."""
        query = "SELECT id, owner, run FROM runs WHERE parent IS ? ORDER BY id DESC LIMIT ?"
        with self._explained():
            return [self._run(*row) for row in self._db.execute(query, (parent, limit))]

    def detail(self, run_id: int | None) -> Detail:
        """Return all that is stored about a run, by default the newest, but its sets and steps."""
        if run_id is None:
            if not (newest := self.runs(None, 1)):
                raise ArenaError("nothing is stored yet. `arena match` plays a match.")
            run_id = newest[0].id
        query = (
            "SELECT id, owner, runs.run, match, recipe, state "
            "FROM runs JOIN plans ON plans.run = id WHERE id = ?"
        )
        with self._explained():
            if (row := self._db.execute(query, (run_id,)).fetchone()) is None:
                raise ArenaError(f"there is no run {run_id}. `arena results` lists them.")
            match, recipe, state = row[3:]
            match = match and msgspec.json.decode(match, type=MatchSpec)
            state = state and msgspec.json.decode(state)
            return Detail(0, self._run(*row[:3]), match, msgspec.json.decode(recipe), state)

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

    def _set_up(self) -> None:
        if self._is_new():
            deadline = time.monotonic() + self._patience
            while True:
                try:  # SQLite does not wait for the lock that this needs.
                    self._db.execute("PRAGMA journal_mode = WAL")
                    break
                except sqlite3.OperationalError as error:
                    if "locked" not in str(error) or time.monotonic() > deadline:
                        raise
                    time.sleep(0.02)
            with self._writing():
                for statement in SCHEMA if self._is_new() else ():
                    self._db.execute(statement)
        self._db.execute("PRAGMA synchronous = NORMAL")

    def _is_new(self) -> bool:
        application, version, tables = self._db.execute(
            "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if application != APPLICATION_ID and (tables or application):
            raise ArenaError(
                f"{self.path} is another program's database. Choose another with --db."
            )
        if version > FORMAT:
            raise ArenaError(
                f"{self.path} is in store format {version}, from a newer release; this one reads "
                f"up to {FORMAT}. Upgrade duplicate-arena, or choose another store with --db."
            )
        return not tables

    @contextmanager
    def _writing(self) -> Iterator[None]:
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


def _is_frozen(path: Path) -> bool:
    """Return whether a store is read-only and whole, so that SQLite need not make its lock files.

    If its log exists, a writer is at work or has left its last commits there.
    """
    path = path.resolve()
    if not path.is_file():  # Asked first, since another process may be making it just now.
        return False
    writable = os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)
    return not writable and not Path(f"{path}-wal").exists()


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
