"""Ending a game early on the bots' own scores, by the rules of fastchess and cutechess.

A bot states its view of the game in its answer's ``info``: ``score``, which is positive when it
is ahead, or ``mate``, the plies to a forced end, negative if it loses.
"""

import re
from collections.abc import Mapping
from math import inf
from typing import Any, TypeVar

import msgspec

from arena.games.base import State
from arena.options import parse_options
from protocol.errors import ArenaError, suggest
from protocol.params import SWITCHES
from protocol.records import Adjudication, DrawRule, Json, ResignRule, Ruling

R = TypeVar("R", ResignRule, DrawRule)
Typed = str | Mapping[str, Any] | None
EXAMPLES = {"resign": "movecount=3,score=400", "draw": "movenumber=40,movecount=8,score=10"}
NO_SCORES = "gave no score in a whole game, so --resign and --draw could not judge it."


class Adjudicator:
    """Follows the scores of one game between two seats."""

    def __init__(self, rules: Adjudication) -> None:
        self._rules = rules
        self._plies = self._level = self._decided = 0
        self._losing = [0, 0]
        self._has_scored: dict[int, bool] = {}

    def after_move(self, seat: int, info: Json | None, state: State) -> Ruling | None:
        """Note a move that has left the game going, and return a ruling if one is due."""
        score = stated_score(info)
        self._plies += 1
        self._has_scored[seat] = score is not None or self._has_scored.get(seat, False)
        if (resign := self._rules.resign) and self._resigns(resign, seat, score):
            return Ruling("resignation", seat)
        if (draw := self._rules.draw) and self._is_drawn(draw, score, state):
            return Ruling("level scores")
        if (most := self._rules.max_moves) and self._plies >= 2 * most:
            return Ruling("length")
        return None

    def scoreless(self) -> list[int]:
        """Return the seats that have moved, but never with the score that a rule needs."""
        needed = self._rules.resign or self._rules.draw
        return [seat for seat, scored in self._has_scored.items() if needed and not scored]

    def _resigns(self, rule: ResignRule, seat: int, score: float | None) -> bool:
        if score is None:
            self._decided = self._losing[seat] = 0
            return False
        self._decided = self._decided + 1 if abs(score) >= rule.score else 0
        self._losing[seat] = self._losing[seat] + 1 if score <= -rule.score else 0
        moves = self._decided // 2 if rule.twosided else self._losing[seat]
        return score < 0 and moves >= rule.movecount

    def _is_drawn(self, rule: DrawRule, score: float | None, state: State) -> bool:
        if state.made_progress():
            self._level = 0
        self._level = self._level + 1 if score is not None and abs(score) <= rule.score else 0
        return self._level >= 2 * rule.movecount and state.full_moves() >= rule.movenumber


def stated_score(info: Json | None) -> float | None:
    """Return the score in a bot's note, which is infinite for a forced win or loss."""
    mate, score = (info.get("mate"), info.get("score")) if info else (None, None)
    if isinstance(mate, int) and mate:
        return inf if mate > 0 else -inf
    return score if isinstance(score, int | float) and not isinstance(score, bool) else None


def read_adjudication(resign: Typed, draw: Typed, max_moves: int | None) -> Adjudication | None:
    """Return the rules that flags, keywords or a tournament's file give, if there are any."""
    if resign is None and draw is None and max_moves is None:
        return None
    if max_moves is not None and max_moves < 1:
        raise ArenaError(f"the most moves must be at least 1, not {max_moves}.")
    return Adjudication(
        _rule(ResignRule, "resign", resign), _rule(DrawRule, "draw", draw), max_moves
    )


def _rule(kind: type[R], name: str, typed: Typed) -> R | None:
    if typed is None:
        return None
    if isinstance(typed, str):  # fastchess parts them with spaces.
        typed = parse_options(re.sub(r"(?<=\w)\s+(?=\w+\s*=)", ",", typed), typed)
    values = {key: SWITCHES.get(str(value).lower(), value) for key, value in typed.items()}
    for key in values.keys() - set(kind.__struct_fields__):
        raise ArenaError(f"{name} has no key {key!r}. {suggest(key, kind.__struct_fields__)}")
    try:
        return msgspec.convert(values, kind, strict=False)
    except msgspec.ValidationError as error:
        raise ArenaError(f"{name}: {error}. Write, for example, {EXAMPLES[name]}.") from None
