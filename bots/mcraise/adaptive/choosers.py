"""Two ways to choose an opponent's models from the pool, after each hand against it."""

from abc import ABC, abstractmethod
from functools import cache
from typing import NamedTuple

import numpy as np

from arena.games.poker.cards import card_set, pack
from bots.learning.selection import record, upper_confidence
from bots.mcraise.adaptive.moves import (
    ACTION,
    MAY_RAISE,
    PRESSURE,
    PRICE,
    STAGE,
    hand_chances,
    model_chances,
    moves_by_seat,
)
from bots.mcraise.adaptive.pool import LEVELS, POOL, STAGES, STYLES, USUAL
from bots.mcraise.adaptive.ranges import Hands, draw_groups, graded
from bots.mcraise.mcts.betting import CALL, FOLD, RAISE
from bots.mcraise.model import Floats
from bots.mcraise.sampling import GRADES
from protocol.turns import View

GUESSES = 256
"""The hands that stand for one which was not shown."""
USUAL_MOVES = 6
"""An opponent starts as if it had made so many moves in the usual style."""
SHARED_MOVES = 8
"""A stage starts as if it had seen so many of the opponent's moves at all stages."""
EXPLORATION = 2.0
"""UCB's c, in small bets."""


class Outcome(NamedTuple):
    """How a hand ended, as far as the learner may see."""

    view: View
    payoff: float


class Chooser(ABC):
    """What has been learnt of one opponent. It keeps no cards."""

    def __init__(self) -> None:
        self.models: Floats = np.tile(POOL[USUAL], (STAGES, 1))
        """The model in force for each stage."""

    @abstractmethod
    def learn(self, seat: int, outcome: Outcome) -> None:
        """Take in a hand in which the opponent had this seat."""


class Bandit(Chooser):
    """UCB1 (Auer, Cesa-Bianchi and Fischer, 2002) on what each of the styles has won."""

    def __init__(self) -> None:
        super().__init__()
        self._visits, self._means = np.zeros((2, len(STYLES)))
        self._arm = USUAL

    def learn(self, seat: int, outcome: Outcome) -> None:
        record(self._visits, self._means, self._arm, outcome.payoff)
        self._arm = upper_confidence(self._visits, self._means, EXPLORATION, 0.0)
        self.models[:] = POOL[self._arm]


class Likelihood(Chooser):
    """Takes for each stage the model under which the opponent's moves are likeliest."""

    def __init__(self) -> None:
        super().__init__()
        self._logs = np.zeros((STAGES, len(POOL)))
        self._moves = 0

    def learn(self, seat: int, outcome: Outcome) -> None:
        view = outcome.view
        moves = moves_by_seat(view["betting"], len(view["spent"]))[seat]
        if not len(moves):
            return
        grades = self._possible_hands(seat, view).grades
        chances = hand_chances(self.models, moves, grades)
        weights = chances.prod(axis=0)
        for move, own in zip(moves, chances):  # Each is judged by what the rest say of the hand.
            stage = int(move[STAGE])
            belief = np.bincount(grades[stage // LEVELS], weights / own)
            self._logs[stage] += np.log(model_chances(POOL, move, belief / belief.sum()))
        self._moves += len(moves)
        overall = self._logs.sum(axis=0) + USUAL_MOVES * _usual_logs()
        shared = SHARED_MOVES * overall / (self._moves + USUAL_MOVES)
        self.models = POOL[(self._logs + shared).argmax(axis=1)]

    def _possible_hands(self, seat: int, view: View) -> Hands:
        size, shown = len(view["hole"]), view.get("shown", [])
        if shown and shown[seat]:
            holes = np.array([pack(shown[seat])])
        else:
            seen = set(view["hole"]).union(view["board"], *shown)
            holes = draw_groups(card_set(seen), size, GUESSES, self._moves)
        return graded(size, holes, view["board"], self._moves)


@cache
def _usual_logs() -> Floats:
    """Return each model's expected log-likelihood for one move of the usual style at a bet."""
    logs, grades = np.zeros(len(POOL)), range(GRADES // 10, GRADES - GRADES // 10)
    for action in (CALL, RAISE, FOLD):
        move = np.zeros(MAY_RAISE + 1)
        move[[ACTION, PRICE, PRESSURE, MAY_RAISE]] = action, 0.25, 0.5, True
        for grade in grades:
            chances = model_chances(POOL, move, np.eye(GRADES)[grade])
            logs += chances[USUAL] * np.log(chances)
    return logs / len(grades)
