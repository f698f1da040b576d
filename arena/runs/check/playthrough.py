"""Playing a game with no bots, and keeping everything that its rules say on the way."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from random import Random
from typing import Any

import msgspec

from arena.games.actions import IllegalAction, checked_action, random_action
from arena.games.base import Deal, Game, State, ranges_of
from arena.host.core.rules_faults import WrongValue, check_deal, check_legal, packed_view
from protocol.transport import encode
from protocol.turns import Ranges

MAX_MOVES = 100_000

Chooser = Callable[[int, list[str], Ranges], str]
"""Given how many actions have been chosen, the legal ones and their ranges, it returns the next."""


@dataclass
class Position:
    """What the rules said at one point of a game."""

    at: int
    """How many actions had been chosen."""
    legal: dict[int, list[str]]
    """For each seat that must move."""
    views: list[Any]
    """Each seat's, as a bot would have got it then."""
    objects: list[object] = field(compare=False)
    """The views as they were returned, which later moves might change."""
    ranges: dict[int, Ranges]


@dataclass
class Playthrough:
    deal: Deal
    """As it was before the game."""
    players: int
    positions: list[Position] = field(default_factory=list)
    chosen: list[str] = field(default_factory=list)
    payoffs: list[float] = field(default_factory=list)

    def start(self, game: Game) -> State:
        """Begin the game from the deal as the store would give it back."""
        return game.start(as_json(self.deal), self.players)

    def play(self, game: Game, choose: Chooser) -> None:
        """Play to the end. If the rules raise an error, this holds what led up to it."""
        check_deal(self.deal)
        state = game.start(shared := deepcopy(self.deal), self.players)
        opening = list(state.actions)
        self._look(game, state)
        while state.to_act:
            if len(self.chosen) >= MAX_MOVES:
                raise WrongValue(f"went on for {MAX_MOVES:,} moves. Give the game a move limit.")
            moves, position = [], self.positions[-1]
            for seat, legal in position.legal.items():
                moves.append(choose(len(self.chosen), legal, position.ranges[seat]))
                self.chosen.append(moves[-1])
            state.push(*moves)
            self._look(game, state)
        self.payoffs = [float(payoff) for payoff in state.payoffs]
        if list(state.actions) != opening + self.chosen:
            raise WrongValue("left actions out of state.actions. push must add each to that list.")
        if as_json(shared) != as_json(self.deal):
            raise WrongValue("changed the deal, which the legs of a set share. Copy it in start.")

    def _look(self, game: Game, state: State) -> None:
        seats = list(state.to_act)
        if seats != sorted(set(seats) & set(range(self.players))):
            raise WrongValue(f"set to_act to {state.to_act!r}, not to seats in rising order.")
        ranges = {seat: deepcopy(ranges_of(game, state, seat)) for seat in seats}
        for seat in seats:
            check_legal(state.legal(seat), ranges[seat])
        legal = {seat: list(state.legal(seat)) for seat in seats}
        objects: list[object] = [state.view(seat) for seat in range(self.players)]
        views = [as_json(packed_view(view)) for view in objects]
        self.positions.append(Position(len(self.chosen), legal, views, objects, ranges))


def as_json(value: object) -> Any:
    """Return a value as it is after a journey through the protocol."""
    return msgspec.json.decode(encode(value))


def at_random(rng: Random) -> Chooser:
    return lambda at, legal, ranges: random_action(rng, legal, ranges)


class Diverged(Exception):
    """A game that was played again did not allow the same actions."""


def following(actions: Sequence[str]) -> Chooser:
    def choose(at: int, legal: list[str], ranges: Ranges) -> str:
        try:
            return checked_action(actions[at], legal, ranges)
        except (IndexError, IllegalAction):
            raise Diverged from None

    return choose
