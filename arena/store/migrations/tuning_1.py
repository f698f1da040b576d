"""The two optimisers of ours in format 1 are one now, which goes on from their values."""

import math

import msgspec

from arena.store.migrations.stored_runs import StoredRun
from protocol.records import Json
from protocol.tuning import TuningSummary


def keep_tuned_values(stored: StoredRun) -> None:
    """Keep the run's count of pairs, and make its best values the origin of the rest."""
    if stored.run["kind"] != "tuning" or not stored.state:
        return
    summary = msgspec.convert(stored.run["summary"], TuningSummary)
    if summary.optimizer.split(":")[0].strip().lower() not in ("rspsa", "rspsa-fit"):
        return
    axes = zip(stored.recipe["axes"], summary.numbers(), strict=True)
    point = [_share(axis, value) for axis, value in axes if not axis.get("choices")]
    whole = stored.state["method"]
    old = whole.get("numbers", whole)
    new = {key: old[key] for key in ("used", "iteration", "width", "step")}
    if point:
        old.clear()
        old.update(new, theta=point, answer=point, origin=point)


def _share(axis: Json, value: float) -> float:
    low, high, value = map(
        math.log if axis.get("log") else float, (axis["low"], axis["high"], value)
    )
    return (value - low) / (high - low)
