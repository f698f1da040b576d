"""Format 2: large values are kept once, and a summary holds every figure that is shown of it."""

import sqlite3
from collections.abc import Callable
from contextlib import suppress

import msgspec

from arena.plugins import make_game, public_spec
from arena.stats.intervals import student_interval
from arena.store import large_values
from arena.store.migrations.plans_1 import make_plan
from arena.store.migrations.stored_runs import StoredRun, rewrite_runs
from arena.store.migrations.tuning_1 import keep_tuned_values
from protocol.records import GameSpec
from protocol.tuning import TuningSummary

SCHEMA = (
    "CREATE TABLE large_values (digest BLOB PRIMARY KEY, value BLOB NOT NULL)",
    """CREATE TABLE uses (
        run INTEGER NOT NULL REFERENCES runs, field TEXT NOT NULL, path BLOB NOT NULL,
        digest BLOB NOT NULL REFERENCES large_values, PRIMARY KEY (run, field, path))""",
)
LEAST_SETS, LEAST_GAIN, NEAR_BOUND = 10, 1e-9, 0.01
"""What the releases of format 1 judged a tuning run by."""


def migrate(db: sqlite3.Connection) -> None:
    for statement in SCHEMA:
        db.execute(statement)
    # One at a time, so that a tournament's copies of its book are never in memory together.
    for (run_id,) in db.execute("SELECT id FROM runs").fetchall():
        for field in large_values.TABLES:
            with suppress(msgspec.DecodeError):
                large_values.write(db, run_id, field, large_values.read(db, run_id, field, {}))
    rewrite_runs(db, UPGRADES)


def add_match_intervals(stored: StoredRun) -> None:
    """A match that was stored without intervals was shown with Student's."""
    summary = stored.run["summary"]
    for bot in summary["bots"] if stored.run["kind"] == "match" else ():
        for prefix in ("", "adjusted_"):
            mean, stderr = bot.get(f"{prefix}mean"), bot.get(f"{prefix}stderr")
            if interval := student_interval(mean, stderr, summary["sets"]):
                bot.setdefault(f"{prefix}interval", interval)


def count_extensions(stored: StoredRun) -> None:
    """A match kept only whether it had been extended, which counts as once."""
    if stored.match and stored.match.pop("extended", False):
        stored.match["extensions"] = 1


def add_tuning_conclusions(stored: StoredRun) -> None:
    """Add the gain's interval, whether it shows an improvement, and what ended at a bound."""
    summary = stored.run["summary"]
    if stored.run["kind"] != "tuning" or not (gain := summary["gain"]):
        return
    typed, sets = msgspec.convert(summary, TuningSummary), gain.get("sets")
    interval = gain.get("interval") or student_interval(gain["mean"], gain["stderr"], sets)
    gain["interval"] = interval
    if typed.improved is None:
        enough = (sets is None or sets >= LEAST_SETS) and gain["mean"] >= LEAST_GAIN
        summary["improved"] = bool(enough and interval and interval[0] > 0)
        summary["at_bounds"] = [
            name
            for name, value, low, high in zip(typed.names, typed.numbers(), typed.low, typed.high)
            if min(value - low, high - value) < NEAR_BOUND * (high - low)
        ]


def hide_book(stored: StoredRun) -> None:
    """A tuning run had its whole book in the part that is listed. Its recipe has it too."""
    game = msgspec.convert(stored.run["game"], GameSpec)
    if stored.run["kind"] == "tuning" and game.options and stored.recipe["match"]["game"]:
        stored.run["game"] = msgspec.to_builtins(public_spec(game, make_game(game)))


def keep_mias_pruning(stored: StoredRun) -> None:
    """mia pruned by null moves and multi-cut unless it was told not to."""
    if stored.recipe["format"] == 2 and stored.run["game"]["name"] in ("loa", "loa-moves"):
        pruning = {"null_move": "on", "multi_cut": "on"}
        stored.recipe["defaults"] = {"mia": pruning, "mia-tuned": pruning}


UPGRADES: list[Callable[[StoredRun], None]] = [
    add_match_intervals,
    count_extensions,
    add_tuning_conclusions,
    hide_book,
    keep_tuned_values,
    make_plan,
    keep_mias_pruning,
]
