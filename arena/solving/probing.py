"""Putting turns to a connected bot outside any game, and checking its answers."""

from collections.abc import Callable

from arena.conditions.luck import checked_policy
from arena.games.actions import fault_of
from arena.games.base import Policy
from arena.plugins import make_game, public_spec
from protocol.client import Client
from protocol.errors import ArenaError, printable
from protocol.records import Entrant, GameSpec
from protocol.transport import encode
from protocol.turns import Answer, Turn

OnStep = Callable[[int, int, str], object]
"""Takes how much is done, the total, and what they count."""
REQUEST_TURNS = 1000
REQUEST_BYTES = 4_000_000
BARE_TURN_BYTES = 500
"""About the size of a turn without its options and parameters."""


class Prober:
    """Asks one bot about one game, with the user's options and parameters."""

    def __init__(self, client: Client, entrant: Entrant, spec: GameSpec, timeout: float) -> None:
        self.excused: list[str] = []
        self._client, self._entrant, self._timeout = client, entrant, timeout
        self._game, self._options = spec.name, public_spec(spec, make_game(spec)).options or None
        self.turn_bytes = BARE_TURN_BYTES + len(encode([self._options, entrant.params]))
        self.request_turns = max(1, min(REQUEST_TURNS, REQUEST_BYTES // self.turn_bytes))

    async def ask(self, turns: list[Turn]) -> list[tuple[Policy, bool]]:
        """Return each answer as probabilities, and whether the bot stated them."""
        for turn in turns:
            turn.game, turn.params, turn.options = self._game, self._entrant.params, self._options
        answers = []
        for first in range(0, len(turns), self.request_turns):
            some = turns[first : first + self.request_turns]
            answers += await self._client.probe(self._entrant.bot, some, timeout=self._timeout)
        return list(map(self._read, turns, answers))

    def _read(self, turn: Turn, answer: Answer) -> tuple[Policy, bool]:
        turn.legal = list(dict.fromkeys([*turn.legal, *self.excused]))
        stated, fault = answer.policy or {answer.action: 1.0}, fault_of(turn, answer)
        if not fault and (policy := checked_policy(stated, turn.legal, turn.ranges, len(stated))):
            return policy, bool(answer.policy)
        fault = fault or f"stated {stated}, not odds of legal actions that add to 1"
        raise ArenaError(
            f"{self._entrant.label or self._entrant.bot} failed in seat {turn.seat} with the view "
            f"{printable(encode(turn.view).decode())}: {printable(fault, 300)}."
        )
