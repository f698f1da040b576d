"""Putting turns to a connected bot outside any game, and checking its answers."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import msgspec

from arena.games.actions import IllegalAction, checked_action
from arena.plugins import make_game, public_spec
from protocol.client import Client
from protocol.errors import ArenaError, printable
from protocol.records import Entrant, GameSpec
from protocol.turns import Answer, Ranges, Turn

REQUEST_TURNS = 1000
REQUEST_BYTES = 4_000_000
BARE_TURN_BYTES = 500
"""About the size of a turn without its options and parameters."""


class Step(NamedTuple):
    """How far a measurement has come."""

    done: int
    total: int
    note: str


OnStep = Callable[[Step], object]


class Prober:
    """Asks one bot about one game, with the user's options and parameters."""

    def __init__(self, client: Client, entrant: Entrant, spec: GameSpec, timeout: float) -> None:
        self._client, self._entrant, self._timeout = client, entrant, timeout
        self._game, self._options = spec.name, public_spec(spec, make_game(spec)).options or None
        self.turn_bytes = BARE_TURN_BYTES + len(
            msgspec.json.encode([self._options, entrant.params])
        )
        self.request_turns = max(1, min(REQUEST_TURNS, REQUEST_BYTES // self.turn_bytes))

    async def ask(self, turns: list[Turn], tolerated: Sequence[str] = ()) -> list[Answer]:
        """Return the answers, with their actions as the rules get them, or refuse a bad one."""
        for turn in turns:
            turn.game, turn.params, turn.options = self._game, self._entrant.params, self._options
        answers = []
        for first in range(0, len(turns), self.request_turns):
            some = turns[first : first + self.request_turns]
            answers += await self._client.probe(self._entrant.bot, some, timeout=self._timeout)
        for turn, answer in zip(turns, answers):
            if problem := _complete(answer, [*turn.legal, *tolerated], turn.ranges):
                view = printable(msgspec.json.encode(turn.view).decode())
                legal = printable(" ".join(turn.legal))
                raise ArenaError(
                    f"{self._entrant.label or self._entrant.bot} {problem}, in seat {turn.seat} "
                    f"with the view {view}. The legal actions were {legal}."
                )
        return answers


def _complete(answer: Answer, legal: Sequence[str], ranges: Ranges) -> str | None:
    """Give an answer's actions their amounts, or return what is wrong with it."""
    if answer.error is not None:
        return f"gave no action ({printable(answer.error)})"
    problem = f"played '{printable(answer.action, 40)}', which is not legal"
    try:
        answer.action = checked_action(answer.action, legal, ranges)
        if (stated := answer.policy) is None:
            return None
        problem = f"stated {printable(str(stated))}, not odds of legal actions that add to 1"
        answer.policy = {checked_action(a, legal, ranges): p for a, p in stated.items() if p}
    except IllegalAction:
        return problem
    return None if abs(sum(stated.values()) - 1) < 1e-4 and min(stated.values()) >= 0 else problem
