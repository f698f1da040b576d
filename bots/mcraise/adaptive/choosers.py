"""Two ways to choose an opponent's model, after each hand against it."""

from abc import ABC, abstractmethod
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from arena.games.poker.cards import card_set, pack
from bots.learning.selection import record, upper_confidence
from bots.mcraise.adaptive.moves import QUESTION, STAGE, answers_by_seat, hand_chances, rule_chances
from bots.mcraise.adaptive.pool import (
    LOG_PRIOR,
    POOL,
    QUESTIONS,
    STAGES,
    STAYING,
    STYLES,
    USUAL,
    chance_of_yes,
    model_of,
    round_of,
)
from bots.mcraise.adaptive.ranges import Hands, draw_groups, graded
from bots.mcraise.model import Floats
from bots.mcraise.sampling import GRADES
from protocol.turns import View

GUESSES = 256
"""The hands that stand for one which was not shown."""
USUAL_ANSWERS = 3
"""An opponent starts as if it had answered each question so often in the usual style."""
SHARED_ANSWERS = 8
"""A stage starts as if it had seen so many of the opponent's answers at other stages."""
EXPLORATION = 2.0
"""UCB's c, in small bets."""


class Outcome(NamedTuple):
    """How a hand ended, as far as the learner may see."""

    view: View
    payoff: float


class Chooser(ABC):
    """What has been learnt of one opponent. It keeps no cards."""

    def __init__(self) -> None:
        self.model = model_of(STYLES[USUAL])

    @abstractmethod
    def learn(self, seat: int, outcome: Outcome) -> None:
        """Take in a hand in which the opponent had this seat."""


class Bandit(Chooser):
    """UCB1 (Auer, Cesa-Bianchi and Fischer, 2002) on what each of the styles has won."""

    def __init__(self) -> None:
        super().__init__()
        self._visits, self._means = np.zeros((2, len(STYLES)))
        self._arm = list(STYLES).index(USUAL)

    def learn(self, seat: int, outcome: Outcome) -> None:
        record(self._visits, self._means, self._arm, outcome.payoff)
        self._arm = upper_confidence(self._visits, self._means, EXPLORATION, 0.0)
        self.model = model_of(list(STYLES.values())[self._arm])


class Likelihood(Chooser):
    """Takes for each question and stage the rule under which the answers are likeliest."""

    def __init__(self) -> None:
        super().__init__()
        self._logs = np.zeros((len(QUESTIONS), STAGES, len(POOL)))
        self._counts = np.zeros((len(QUESTIONS), STAGES, 1))
        self._hands = 0

    def learn(self, seat: int, outcome: Outcome) -> None:
        view = outcome.view
        answers = answers_by_seat(view["betting"], len(view["spent"]))[seat]
        if not len(answers):
            return
        self._hands += 1
        grades = self._possible_hands(seat, view).grades
        chances = hand_chances(self.model, answers, grades)
        weights = chances.prod(axis=0)
        for answer, own in zip(answers, chances):  # Judged by what the rest say of the hand.
            question, stage = int(answer[QUESTION]), int(answer[STAGE])
            belief = np.bincount(grades[round_of(stage)], weights / own)
            self._logs[question, stage] += np.log(rule_chances(POOL, answer, belief / belief.sum()))
            self._counts[question, stage] += 1
        self.model = POOL[self._scores().argmax(axis=-1)]

    def _scores(self) -> Floats:
        """Return each rule's log-probability by question and stage, up to a constant.

        A stage leans on all those at which the opponent has raised, or on all the others. Both
        groups lean on the whole, and that on the usual style.
        """
        shape = len(QUESTIONS), 2, STAGES // 2, -1
        logs, counts = self._logs.reshape(shape), self._counts.reshape(shape)
        mean = _usual_logs()[:, None, None]
        for axes, weight in ((1, 2), USUAL_ANSWERS), (2, SHARED_ANSWERS):
            total, count = logs.sum(axes, keepdims=True), counts.sum(axes, keepdims=True)
            mean = (total + weight * mean) / (count + weight)
        scores: Floats = logs + SHARED_ANSWERS * mean + LOG_PRIOR
        return scores.reshape(self._logs.shape)

    def _possible_hands(self, seat: int, view: View) -> Hands:
        size, shown = len(view["hole"]), view.get("shown", [])
        if shown and shown[seat]:
            holes = np.array([pack(shown[seat])])
        else:
            seen = set(view["hole"]).union(view["board"], *shown)
            holes = draw_groups(card_set(seen), size, GUESSES, self._hands)
        return graded(size, holes, view["board"], self._hands)


@cache
def _usual_logs() -> Floats:
    """Return by question each rule's expected log-likelihood for one usual answer at a bet."""
    logs, grades = np.zeros((len(QUESTIONS), len(POOL))), range(GRADES // 10, GRADES - GRADES // 10)
    for question, grade in product(QUESTIONS, grades):
        spot = grade, 0.25 * (question == STAYING), 0.5
        usual = chance_of_yes(np.array(STYLES[USUAL][question]), *spot)
        yes = np.array([chance_of_yes(rule, *spot) for rule in POOL])
        logs[question] += usual * np.log(yes) + (1 - usual) * np.log(1 - yes)
    return logs / len(grades)
