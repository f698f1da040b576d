"""What a set adds to a match's result, apart from all other sets."""

import struct
from collections.abc import Iterable, Sequence

from protocol.counted import CountedSets, Counts
from protocol.packed_sets import PACKED_SETS, pack
from protocol.records import SetRecord, SetScore
from protocol.turns import RESIGNED

ROUNDING = 1e-9
"""Far below any true payoff. Thirds of a pot that cancel must give exactly 0."""


def score_set(record: SetRecord) -> SetScore:
    """Return each entrant's mean payoff over the legs of a set."""
    played = record.legs
    score = SetScore(record.number, _means(record, [leg.payoffs for leg in played]))
    if played[0].adjusted is not None:
        score.adjusted = _means(record, [leg.adjusted or leg.payoffs for leg in played])
    for leg in played:
        for forfeit in leg.forfeits or ():
            score.forfeits += 1
            if forfeit.reason != "late" and forfeit.detail != RESIGNED:
                score.errors = {leg.seats[forfeit.seat]: forfeit.detail} | (score.errors or {})
    return score


def _means(record: SetRecord, payoffs: list[list[float]]) -> list[float]:
    totals = [0.0] * len(payoffs[0])
    for leg, paid in zip(record.legs, payoffs):
        for entrant, payoff in zip(leg.seats, paid):
            totals[entrant] += payoff
    return [total / len(payoffs) if abs(total) > ROUNDING else 0.0 for total in totals]


def played_alike(record: SetRecord) -> bool:
    """Return whether the bots changed seats in a set, and that changed no move."""
    played = record.legs
    if len(played) == 2:
        return played[0].actions == played[1].actions and played[0].seats != played[1].seats
    seating = sum(leg.seats == played[0].seats for leg in played)
    return seating < len(played) and all(
        leg.actions == earlier.actions for leg, earlier in zip(played[seating:], played)
    )


def count_sets(sets: Sequence[SetRecord]) -> list[CountedSets]:
    """Count and compress consecutive sets, so that the arena that stores them need not."""
    parts = (sets[at : at + PACKED_SETS] for at in range(0, len(sets), PACKED_SETS))
    return [CountedSets(p[0].number, p[-1].number, pack(p), _counts(p)) for p in parts]


def column(data: bytes) -> tuple[float, ...]:
    """Return the numbers of one column of ``Counts``."""
    return struct.unpack(f"<{len(data) // 8}d", data)


def _counts(sets: Sequence[SetRecord]) -> Counts | None:
    games = [leg for record in sets for leg in record.legs]
    if any(leg.forfeits or leg.warnings or leg.crashes for leg in games):
        return None
    scores = list(map(score_set, sets))
    paid: list[list[float]] = [[] for _ in games[0].seats]
    for leg in games:
        for entrant, payoff in zip(leg.seats, leg.payoffs):
            paid[entrant].append(payoff)
    return Counts(
        scores=_columns(zip(*(each.scores for each in scores))),
        adjusted=_columns(zip(*(each.adjusted or () for each in scores))),
        squares=_columns([payoff * payoff for payoff in own] for own in paid),
        least=min(map(min, paid)),
        most=max(map(max, paid)),
        decisions=sum(len(leg.actions) for leg in games),
        alike=all(map(played_alike, sets)),
    )


def _columns(columns: Iterable[Sequence[float]]) -> list[bytes]:
    return [struct.pack(f"<{len(each)}d", *each) for each in columns]
