"""Reading what a referee prints: the JSON of psyleague and cgarena, or brutaltester's numbers."""

import math
import re
from typing import NamedTuple

import msgspec

from arena.games.external import ExternalGame, shares_beaten
from protocol.errors import ArenaError

NUMBERS = re.compile(r"\s*[-+]?\d+(\.\d+)?(\s+[-+]?\d+(\.\d+)?)*\s*")
JSON_START = re.compile(r'^(?=\{\s*"|\[\s*\{)', re.MULTILINE)
EXAMPLE = '{"ranks": [0, 1]}'


class Printed(msgspec.Struct):
    """One game, in seat order. Any other keys are ignored."""

    ranks: list[float] | None = None
    scores: list[float] | None = None
    errors: list[bool | float] | None = None


class Outcome(NamedTuple):
    """What one run of the referee comes to, in seat order."""

    payoffs: list[float]
    failed: list[bool]
    scores: list[float] | None


def read_outcome(text: str, game: ExternalGame, players: int) -> Outcome:
    """Return the result in a referee's standard output, or raise with what is wrong with it.

    A list of games counts as one: whoever did best over all of them wins it.
    """
    outcomes = [
        _outcome(each, game, players) for each in _from_json(text) or [_from_numbers(text, players)]
    ]
    if len(outcomes) == 1:
        return outcomes[0]
    means = [math.fsum(paid) / len(paid) for paid in zip(*(each.payoffs for each in outcomes))]
    failed = [any(seat) for seat in zip(*(each.failed for each in outcomes))]
    return Outcome(means if game.needs_scores else shares_beaten(means), failed, None)


def _from_json(text: str) -> list[Printed]:
    """Return the games of the JSON that ends the text, or else of its last line of JSON."""
    starts = [found.start() for found in JSON_START.finditer(text)]
    if not starts:
        return []
    line = text[starts[-1] :].partition("\n")[0]
    for candidate in (text, text[starts[-1] :], line):
        try:
            document = msgspec.json.decode(candidate)
        except (msgspec.DecodeError, RecursionError):
            continue
        games = document if isinstance(document, list) else [document]
        if any(isinstance(each, dict) and each.keys() & {"ranks", "scores"} for each in games):
            try:
                return [msgspec.convert(each, Printed) for each in games]
            except msgspec.ValidationError as error:
                raise ArenaError(str(error)) from None
    return []


def _from_numbers(text: str, players: int) -> Printed:
    """Only lines of nothing but numbers count, so that an error's text is never a result."""
    lines = filter(NUMBERS.fullmatch, text.splitlines())
    scores = [float(word) for line in lines for word in line.split()]
    if not scores:
        raise ArenaError(f"it needs JSON such as {EXAMPLE}, or a number for each seat")
    if len(scores) != players:
        raise ArenaError(f"it has {len(scores)} number(s) for {players} seats")
    return Printed(scores=scores, errors=[score < 0 for score in scores])


def _outcome(printed: Printed, game: ExternalGame, players: int) -> Outcome:
    for key, values in msgspec.structs.asdict(printed).items():
        if values is not None and len(values) != players:
            raise ArenaError(f"it has {len(values)} {key} for {players} seats")
        if not all(abs(value) < 1e100 for value in values or ()):
            raise ArenaError(f"one of its {key} is too large")
    failed = [bool(error) for error in printed.errors or [0] * players]
    if printed.ranks and not game.needs_scores:
        standing = [-rank for rank in printed.ranks]
    elif printed.scores:
        standing = printed.scores
    else:
        raise ArenaError(f"it has no {'scores' if game.needs_scores else 'ranks or scores'}")
    return Outcome(game.pay(standing, failed), failed, printed.scores)
