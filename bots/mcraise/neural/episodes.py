"""Hands played straight on the rules, heads-up against default McRaise, for the trainers."""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from arena.games.poker.betting import FOLD
from arena.games.poker.rules import Hand, Poker
from arena.plugins import make_game
from bots.learning.network import Vector
from bots.mcraise.neural.inputs import Situation, SituationReader
from bots.mcraise.neural.networks import AfterState, after_states, evaluator_values
from protocol.records import GameSpec
from protocol.turns import Turn

SEATS = (0, 1)


class EpisodeStep(NamedTuple):
    """One call or raise of the learner's, with the values that it saw then."""

    state: AfterState
    value: float
    """Q(s, a) of the action taken."""
    best: float
    """That of the best action, which is another one if the learner explored."""


class Episode(NamedTuple):
    """The learner's side of one hand. A fold is no step, since its value is known."""

    steps: list[EpisodeStep]
    winnings: float
    """What it took out of the pot."""
    payoff: float


class EpisodePlayer:
    """Plays hands between the evaluator and McRaise, or between two McRaises."""

    def __init__(self, spec: GameSpec, rng: Random) -> None:
        game = make_game(spec)
        assert isinstance(game, Poker)
        self.game, self.name, self.rng = game, spec.name, rng
        self.mcraise = SituationReader()
        self.mcraise.prepare(spec.name, spec.options)
        game.prepare()

    def self_play(self, hands: int) -> Iterator[Situation]:
        """Yield every turn of some hands between two McRaises."""
        for _ in range(hands):
            hand = self.game.start(self.game.deal(self.rng, len(SEATS)), len(SEATS))
            for turn in self._turns(hand, self._seeds()):
                yield self.mcraise.situation(turn)
                hand.push(self.mcraise.act(turn))

    def duplicate(self, weights: Vector, explore: float) -> list[Episode]:
        """Play a deal from both seats. ``explore`` is how often to call or raise at random."""
        deal, seeds = self.game.deal(self.rng, len(SEATS)), self._seeds()
        return [
            self._play(self.game.start(deal, len(SEATS)), seeds, seat, weights, explore)
            for seat in SEATS
        ]

    def _play(
        self, hand: Hand, seeds: list[int], seat: int, weights: Vector, explore: float
    ) -> Episode:
        steps = []
        for turn in self._turns(hand, seeds):
            if turn.seat != seat:
                hand.push(self.mcraise.act(turn))
                continue
            states = after_states(self.mcraise.situation(turn))
            values = evaluator_values(weights, states, turn.legal)
            best = max(values, key=values.__getitem__)
            action = self.rng.choice(list(states)) if self.rng.random() < explore else best
            if action != FOLD:
                steps.append(EpisodeStep(states[action], values[action], values[best]))
            hand.push(action)
        return Episode(steps, hand.payoffs[seat] + hand.betting.spent[seat], hand.payoffs[seat])

    def _seeds(self) -> list[int]:
        return [self.rng.getrandbits(53) for _ in SEATS]

    def _turns(self, hand: Hand, seeds: list[int]) -> Iterator[Turn]:
        while hand.to_act:
            (seat,) = hand.to_act
            view, legal = hand.view(seat), hand.legal(seat)
            yield Turn(0, self.name, 0, seat, view, legal, {}, seeds[seat], 0)
