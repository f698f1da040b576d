"""Reading what a referee prints: the JSON of psyleague and cgarena, or brutaltester's numbers."""

import json
import re
import statistics
from typing import Any, NamedTuple

import msgspec

from arena.execution.referee_program.tags import seat_tags
from arena.games.external import ExternalGame
from arena.games.tags import Tags
from protocol.errors import ArenaError

NUMBERS = re.compile(r"\s*[-+]?\d+(\.\d+)?(\s+[-+]?\d+(\.\d+)?)*\s*")
JSON_START = re.compile(r'(?:^|(?<=\})|(?<=\}\]))[ \t]*(?=\{\s*"|\[\s*\{)', re.MULTILINE)
RESULT_KEY = re.compile(r'"(ranks|scores)"\s*:')
EXAMPLE = '{"ranks": [0, 1]}'


class Printed(msgspec.Struct):
    """One game, in seat order. Any other keys are ignored."""

    ranks: list[float | None] | None = None
    scores: list[float | None] | None = None
    errors: list[bool | float | None] | None = None
    test_data: Any = None
    player_data: Any = None
    attributes: Any = None


class Outcome(NamedTuple):
    """What one run of the referee comes to, in seat order."""

    payoffs: list[float]
    failed: list[bool]
    scores: list[float] | None
    tags: list[Tags]


def read_outcome(text: str, game: ExternalGame, players: int) -> Outcome:
    """Return the result in a referee's standard output, or raise with what is wrong with it.

    A list of games counts as one: whoever did best over all of them, and failed in none, wins it.
    """
    outcomes = [_outcome(each, game, players) for each in _games_in(text, players)]
    if len(outcomes) == 1:
        return outcomes[0]
    figures = (each.scores or [] if game.needs_scores else each.payoffs for each in outcomes)
    means = [statistics.mean(seat) for seat in zip(*figures)]
    failed = [any(seat) for seat in zip(*(each.failed for each in outcomes))]
    shared = [
        {key: value for key, value in first.items() if all(t.get(key) == value for t in others)}
        for first, *others in zip(*(each.tags for each in outcomes))
    ]
    return Outcome(game.pay(means, failed), failed, None, shared)


def _games_in(text: str, players: int) -> list[Printed]:
    """Only lines of nothing but numbers count, so that an error's text is never a result."""
    results, rest = _split_json(text)
    lines = filter(NUMBERS.fullmatch, rest.splitlines())
    scores = [float(word) for line in lines for word in line.split()]
    if results and len(scores) == players:
        raise ArenaError("it has both JSON and a number for each seat. Print only one of them")
    if any(each != results[0] for each in results):
        raise ArenaError("it has several results in JSON. Print one, or one list of games")
    if results:
        return results[0]
    if RESULT_KEY.search(rest):
        raise ArenaError("it needs JSON that is whole, and that begins a line")
    if not scores:
        raise ArenaError(f"it needs JSON such as {EXAMPLE}, or a number for each seat")
    if len(scores) != players:
        raise ArenaError(f"it has {len(scores)} number(s) for {players} seats")
    return [Printed(scores=list(scores), errors=[score < 0 for score in scores])]


def _split_json(text: str) -> tuple[list[list[Printed]], str]:
    """Return the games of each JSON document that has any, and the text outside all documents."""
    results, rest, kept, at = [], [], 0, 0
    while found := JSON_START.search(text, at):
        try:
            document, at = json.JSONDecoder().raw_decode(text, found.end())
        except json.JSONDecodeError as error:
            at = max(text.rfind("\n", 0, error.pos), found.end() + 1)
            continue
        except (RecursionError, ValueError):
            raise ArenaError("its JSON is nested too deeply, or has too long a number") from None
        rest.append(text[kept : found.start()])
        games, kept = document if isinstance(document, list) else [document], at
        if any(isinstance(each, dict) and each.keys() & {"ranks", "scores"} for each in games):
            try:
                results.append(msgspec.convert(games, list[Printed]))
            except msgspec.ValidationError as error:
                raise ArenaError(str(error).replace("$[0].", "$.")) from None
    return results, "\n".join([*rest, text[kept:]])


def _outcome(printed: Printed, game: ExternalGame, players: int) -> Outcome:
    for key in ("ranks", "scores", "errors"):
        if (values := getattr(printed, key)) is not None and len(values) != players:
            raise ArenaError(f"it has {len(values)} {key} for {players} seats")
        if not all(abs(value or 0) < 1e100 for value in values or ()):
            raise ArenaError(f"one of its {key} is too large, or is not a number")
    failed = [bool(error) for error in printed.errors or [0] * players]
    ranks, scores = _numbers(printed.ranks, failed), _numbers(printed.scores, failed)
    standing = [-rank for rank in ranks] if ranks and not game.needs_scores else scores
    if not standing:
        raise ArenaError(f"it has no {'scores' if game.needs_scores else 'ranks or scores'}")
    tags = [seat_tags(msgspec.structs.asdict(printed), seat) for seat in range(players)]
    return Outcome(game.pay(standing, failed), failed, scores or None, tags)


def _numbers(values: list[float | None] | None, failed: list[bool]) -> list[float]:
    """A seat that failed comes last whatever it has, so it needs no rank or score."""
    if any(value is None and not out for value, out in zip(values or (), failed)):
        raise ArenaError("it has null for a seat that did not fail")
    return [value or 0.0 for value in values or ()]
