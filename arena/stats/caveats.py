"""Sentences for the ways in which a match's figures mean less than they seem to."""

import math
from collections.abc import Iterator

from arena.games.base import Game
from arena.stats.intervals import Scores
from arena.stats.looks import at_end, for_verdict
from arena.stats.moments import Moments
from arena.stats.openings import Worth
from arena.stats.spread import Spread
from protocol.records import Interval, MatchSpec

DRIFT_SETS = 64
DRIFT_ERRORS = 4.5
"""The least sets, and standard errors, at which a change in the scores is believed."""
LUCK_CONFIDENCE = 1 - 1e-5
BOT_WARNINGS = 10
"""How many different warnings a bot may give in a match. A run keeps those of two such bots."""
FORGOT = "was restarted in this match, and began its learning again unless it had saved it."
UNSEEN_MOVES = (
    "Every set scored the same, and no moves are recorded, so the sets may all be the same games. "
    "The figures assume that the seed varies them."
)
NO_SEED = (
    "The referee's command has no {seed}, so pairing buys nothing: the games of a set change "
    "seats, but do not share their luck."
)
SEED_UNSEEN = "Either the referee ignores its seed, or the bots are random"
SAME_GAME = (
    "The referee seems to ignore its seed, and to play the same game each time: every seed gave "
    "the same scores. That is too little for an interval or a verdict."
)


def gathered(known: list[str], new: list[str]) -> list[str]:
    """Return the bots' warnings, each once, however many matches or sittings repeat them."""
    return list(dict.fromkeys([*known, *new]))[: 2 * BOT_WARNINGS]


def of_dealing(game: Game, name: str, pairing: str) -> Iterator[str]:
    """Yield what holds for any kind of run that is dealt in this way."""
    if not game.seeded:
        yield NO_SEED
    if pairing == "antithetic" and not game.hands:
        yield f"{name} has no hands to pass round, so each set is one game."


def of_learning(name: str, match: MatchSpec) -> str:
    """Say what becomes of the figures when a bot declares that it learns."""
    if match.trials:
        return f"{name} learns as it plays, and what it learns carries over to other settings."
    return (
        f"{name} learns as it plays, so the result holds for a match of this length. The intervals "
        "allow for the luck of these games, but not for how else its learning might have gone: "
        "other seeds may differ by more."
    )


def of_seed(departures: int, replays: int) -> str:
    """Say what the replays showed. They cannot tell the referee's own luck from the bots'."""
    return (
        f"{SEED_UNSEEN}: {departures} of {replays} games ended otherwise when played again with "
        "the same seed and seats, and these games show no clear gain from pairing. To tell which, "
        "run `arena check` with a bot that is not random."
    )


def of_repeats(distinct: int, sets: int, *, exact: bool, too_few: bool) -> str:
    """Say how few sets are distinct, what follows, and what would vary them."""
    follows = (
        "That is too few for an interval or a verdict"
        if too_few
        else "Intervals and tests count a deal's repeats as one set"
    )
    return (
        f"The bots repeat their games: {'only' if exact else 'about'} {distinct:,} of the {sets:,} "
        f"sets {'is' if distinct == 1 else 'are'} distinct. {follows}. To vary them, use more "
        "openings if the game takes them, or let a bot draw from its seed (turn.rng)."
    )


def of_book(distinct: int, sets: int, *, exact: bool, too_few: bool) -> str:
    """Say that a book ran out, or that its openings are the same positions."""
    follows = "That is too few for an interval" if too_few else "The figures allow for that"
    return (
        f"The {sets:,} sets began from {'only' if exact else 'about'} {distinct:,} different "
        f"position{'s' * (distinct > 1)}. {follows}. More openings would tell more than more games."
    )


def of_drift(name: str, scores: Moments, early: Moments) -> Iterator[str]:
    """Yield a sentence if a bot's early sets and the rest are not samples of the same thing."""
    rest = scores.count - early.count
    if scores.count < DRIFT_SETS or not scores.variance:
        return
    later = (scores.mean * scores.count - early.mean * early.count) / rest
    stderr = math.sqrt(scores.variance * (1 / early.count + 1 / rest))
    if abs(later - early.mean) > DRIFT_ERRORS * stderr:
        yield (
            f"The scores changed during the match: {name} averaged {early.mean:.3g} in the first "
            f"{early.count:,} sets, and {later:.3g} after them. A bot may be learning, the load on "
            "the machine changing, or the openings sorted. The figures are the match's average."
        )


def of_luck(luck: Scores, bounds: Interval, weight: float) -> Iterator[str]:
    """Yield a sentence if what luck adjustment takes out clearly does not average zero."""
    width = bounds[1] - bounds[0]
    low, high = luck.interval((-width, width), LUCK_CONFIDENCE, weight)
    if not low <= 0 <= high:
        yield (
            f"The luck that was taken out averages {luck.mean:.3g}, and should average 0. The "
            "game's luck() is biased, so there is no verdict: play without luck adjustment."
        )


def of_ties(sets: int, *, alike: bool) -> str:
    """Say why a test ended without an answer, when every set was a tie."""
    found = (
        f"The bots play identically: changing seats changed no move in {sets:,} sets"
        if alike
        else f"The bots tied all {sets:,} sets"
    )
    return f"{found}, so the test was ended. Check that they differ as you meant them to."


def of_forfeits(
    names: list[str], spread: Spread, clean: Spread, bounds: Interval, worth: Worth
) -> Iterator[str]:
    """Yield a sentence if the sets without a forfeit tell another story than all of them do."""
    if not clean.sets:
        yield "Every set had a forfeit, so the result says little of how well the bots play."
        return
    entrant = max(range(len(names)), key=lambda e: abs(spread.each[e].mean - clean.each[e].mean))
    whole, without = spread.each[entrant], clean.each[entrant].mean
    low, high = whole.interval(bounds, at_end(0), *worth)
    leaders = spread.contenders(bounds, worth, for_verdict(0))
    decides = len(leaders) == 1 and leaders != clean.contenders(bounds, worth, for_verdict(0))
    if decides or not low <= without <= high:
        yield (
            f"Forfeits {'decide' if decides else 'sway'} this result: {names[entrant]} averages "
            f"{whole.mean:.3g}, but {without:.3g} in the {clean.sets:,} of {spread.sets:,} sets "
            "that had none."
        )
