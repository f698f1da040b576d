"""A hand's moves as answers to the models' questions, and how likely a rule makes each."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from arena.games.poker.dealing import Ints
from arena.kernels.jit import inlined, kernel
from bots.mcraise.adaptive.pool import RAISING, STAYING, chance_of_yes, round_of, stage_of
from bots.mcraise.history import read_history
from bots.mcraise.mcts.betting import (
    FOLD,
    RAISE,
    Seats,
    Spot,
    bet,
    from_history,
    price_and_pressure,
)
from bots.mcraise.model import Floats
from bots.mcraise.sampling import GRADES, Grades

Answers = NDArray[np.float64]
"""A row for each answer, with these columns."""
SEAT, QUESTION, STAGE, YES, PRICE, PRESSURE = range(6)
LETTERS = "crf"
"""In the order of CALL, RAISE and FOLD."""


@lru_cache(maxsize=8192)
def answers_by_seat(text: str, players: int) -> list[Answers]:
    """Return each seat's answers in a betting string. A forfeit's fold for free is none."""
    actions = np.array([LETTERS.index(letter) for letter in text.replace("/", "")], np.int64)
    answers = _replay(*from_history(read_history("", players, 0)), actions)
    return [answers[answers[:, SEAT] == seat] for seat in range(players)]


@kernel
def _replay(spot: Spot, seats: Seats, actions: Ints) -> Answers:
    answers, count = np.empty((2 * len(actions), PRESSURE + 1)), 0
    for action in actions:
        stage, (price, pressure) = stage_of(spot, seats), price_and_pressure(spot, seats)
        asked = price > 0, action != FOLD and spot.raises_left > 0
        yes, prices = (action != FOLD, action == RAISE), (price, 0.0)
        for question in (STAYING, RAISING):
            if asked[question]:
                row = answers[count]
                row[SEAT], row[QUESTION], row[STAGE] = spot.actor, question, stage
                row[YES], row[PRICE], row[PRESSURE] = yes[question], prices[question], pressure
                count += 1
        spot = bet(spot, seats, action)
    return answers[:count]


@inlined
def chance(rule: Floats, answer: Floats, grade: int) -> float:
    yes = chance_of_yes(rule, grade, answer[PRICE], answer[PRESSURE])
    return yes if answer[YES] else 1 - yes


@kernel
def hand_chances(model: Floats, answers: Answers, grades: Grades) -> Floats:
    """Return each answer's probability with each hand, given ``grades[round, hand]``."""
    chances, by_grade = np.empty((len(answers), grades.shape[1])), np.empty(GRADES)
    for i in range(len(answers)):
        question, stage = int(answers[i, QUESTION]), int(answers[i, STAGE])
        for grade in range(GRADES):
            by_grade[grade] = chance(model[question, stage], answers[i], grade)
        for hand, grade in enumerate(grades[round_of(stage)]):
            chances[i, hand] = by_grade[grade]
    return chances


@kernel
def rule_chances(pool: Floats, answer: Floats, belief: Floats) -> Floats:
    """Return an answer's probability under each rule, given a weight for each grade."""
    chances = np.zeros(len(pool))
    for grade, weight in enumerate(belief):
        if weight:
            for i in range(len(pool)):
                chances[i] += weight * chance(pool[i], answer, grade)
    return chances
