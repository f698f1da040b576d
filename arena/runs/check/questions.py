"""Two ways to put the same situations to a bot again and again."""

import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from random import Random

import msgspec

from arena.conditions.pairing import Seeds
from arena.games.actions import fault_of, random_action
from arena.games.base import Game, ranges_of, replay
from arena.plugins import make_game, public_spec
from protocol.client import Client, MatchFailed
from protocol.errors import printable
from protocol.params import Params
from protocol.records import (
    Entrant,
    GameRecord,
    GameSpec,
    MatchSpec,
    MatchSummary,
    SetRecord,
    Trial,
)
from protocol.summaries import summary_of
from protocol.transport import encode
from protocol.turns import Turn

TURNS_A_GAME = 6
"""A long game gives only a sample of its turns, so that a few turns cover all its stages."""
MAX_MOVES = 2000


@dataclass
class Replies:
    """A bot's answers to some numbered questions."""

    answers: dict[int, list[str]] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    turns: int = 0
    seconds: float = 0.0

    def add(self, other: "Replies") -> None:
        self.answers |= other.answers
        self.faults += other.faults
        self.turns += other.turns
        self.seconds += other.seconds


def describe(seat: int, view: object) -> str:
    spaced = msgspec.json.format(encode(view).decode(), indent=0)  # So that a line can wrap.
    return f"in seat {seat} with the view {printable(spaced, 400)}"


@dataclass(frozen=True)
class CheckSetup:
    """The conditions under which a bot is checked."""

    game: GameSpec
    seed: str
    timeout: float
    players: int | None = None
    """By default the fewest that the game allows."""


class Questions(ABC):
    unit: str
    """What one question is."""

    def __init__(self, client: Client, setup: CheckSetup, bot: Entrant) -> None:
        self._client, self._spec, self._bot = client, setup.game, bot
        self._seed, self._timeout = setup.seed, setup.timeout
        self._game: Game = make_game(setup.game)
        self._players = setup.players or max(2, self._game.players[0])

    async def ask(self, numbers: list[int], params: Params) -> Replies:
        """Put questions in order, until there is a fault. A number is always the same question.

        They go in lots that double in size, since every turn that hangs costs a whole timeout.
        """
        replies, asked = Replies(), 0
        while asked < len(numbers) and not replies.faults:
            replies.add(await self._ask(numbers[asked : 2 * asked + 1], params))
            asked = 2 * asked + 1
        return replies

    @abstractmethod
    async def _ask(self, numbers: list[int], params: Params) -> Replies: ...


class TurnQuestions(Questions):
    """A question is one turn from a game of random moves, so even a slow bot is soon done."""

    unit = "turn"

    def __init__(self, client: Client, setup: CheckSetup, bot: Entrant) -> None:
        super().__init__(client, setup, bot)
        self._options = public_spec(setup.game, self._game).options or None
        self._rng = Random(Seeds(setup.seed).secret("check"))
        self._turns: list[Turn] = []
        self._games = 0

    async def _ask(self, numbers: list[int], params: Params) -> Replies:
        while len(self._turns) <= max(numbers):
            self._turns += self._sample_game()
        turns = [self._turns[number] for number in numbers]
        for turn in turns:
            turn.params = self._bot.params | params
        began = time.perf_counter()
        answers = await self._client.probe(self._bot.bot, turns, timeout=self._timeout)
        replies = Replies(turns=len(turns), seconds=time.perf_counter() - began)
        for number, turn, answer in zip(numbers, turns, answers):
            replies.answers[number] = [answer.action]
            if fault := fault_of(turn, answer):
                replies.faults.append(f"{printable(fault)}, {describe(turn.seat, turn.view)}")
        return replies

    def _sample_game(self) -> list[Turn]:
        rng, self._games = self._rng, self._games + 1
        deal = self._game.numbered_deal(self._games - 1, rng, self._players)
        state = self._game.start(deal, self._players)
        seeds = [rng.getrandbits(53) for _ in range(self._players)]
        decisions = [0] * self._players
        turns: list[Turn] = []
        while state.to_act and len(turns) < MAX_MOVES:
            for seat in state.to_act:
                view, legal = state.view(seat), state.legal(seat)
                turn = Turn(0, self._spec.name, self._games, seat, view, legal, {}, seeds[seat], 0)
                turn.decision, turn.options = decisions[seat], self._options
                turn.ranges = ranges_of(self._game, state, seat)
                decisions[seat] += 1
                turns.append(turn)
            asked = turns[-len(state.to_act) :]
            state.push(*(random_action(rng, turn.legal, turn.ranges) for turn in asked))
        chosen = rng.sample(range(len(turns)), min(TURNS_A_GAME, len(turns)))
        return [turns[index] for index in sorted(chosen)]


class GameQuestions(Questions):
    """A question is a whole game, for a bot that follows events and so needs every move."""

    unit = "game"
    opponent: Entrant

    async def _ask(self, numbers: list[int], params: Params) -> Replies:
        others = self._players - 1
        match = MatchSpec(
            self._spec,
            [self._bot, *[self.opponent] * others],
            trials=[Trial(numbers, [params, *[{}] * others])],
            pairing="none",
            seed=self._seed,
            timeout=self._timeout,
        )
        replies = Replies()

        def mark(records: list[SetRecord]) -> None:
            for record in records:
                replies.answers[numbers[record.number]] = record.legs[0].actions
                self._mark(record.legs[0], replies)

        try:
            run = (await self._client.play(match, keep=False, records=mark)).run
        except MatchFailed as error:
            if (run := error.run).culprit != 0:
                raise
            replies.faults.append(str(error))
        if summary := summary_of(run, MatchSummary):  # It leaves out the rules' own set-up.
            replies.seconds = summary.seconds
        return replies

    def _mark(self, record: GameRecord, replies: Replies) -> None:
        seat = record.seats.index(0)
        for state in replay(self._game, record):
            replies.turns += seat in state.to_act
            for forfeit in record.forfeits or ():
                if (forfeit.seat, forfeit.at) == (seat, len(state.actions)) and state.to_act:
                    replies.faults.append(f"{forfeit.detail}, {describe(seat, state.view(seat))}")
        if seat in (record.crashes or ()) and not record.forfeits:
            replies.faults.append("crashed, but played on when it was restarted")
