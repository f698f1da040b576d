import math
from itertools import product
from random import Random

import pytest

from arena.stats.betting import PayoffTest
from protocol.errors import ArenaError
from protocol.records import Stop

STOP = Stop("payoff", 0, 0.5, alpha=0.1, beta=0.1)


def decide(stop, ranges, draw):
    test, sets = PayoffTest(stop, ranges), 1
    while (answer := test.update(draw())) is None:
        sets += 1
    return answer, sets


def test_the_wealth_is_a_martingale_when_the_mean_is_on_the_line():
    outcomes = {1.0: 0.8, -4.0: 0.2}
    expected = 0.0
    for path in product(outcomes, repeat=7):
        test = PayoffTest(STOP, [(-4, 4), (-6, 6)])
        for score in path:
            test.update([score, score / 2])
        expected += math.prod(map(outcomes.get, path)) * math.exp(test.state()["evidence"][1])
    assert expected == pytest.approx(1)


def test_many_small_wins_do_not_hide_a_rare_large_loss():
    rng = Random(1)
    draw = lambda: [-9.9 if rng.random() < 0.05 else 9.9 / 19]  # noqa: E731
    wrong = sum(decide(STOP, [(-10, 10)], draw)[0] for _ in range(200))
    assert wrong <= 200 * STOP.alpha * 1.3


@pytest.mark.parametrize(("mean", "answer"), [(-0.3, False), (0.8, True)])
def test_it_finds_a_clear_difference(mean, answer):
    rng = Random(2)
    draw = lambda: [mean + rng.uniform(-3, 3)]  # noqa: E731
    strict = Stop("payoff", 0, 0.5, alpha=0.001, beta=0.001)
    assert {decide(strict, [(-5, 5)], draw)[0] for _ in range(20)} == {answer}


def test_a_quieter_measure_of_the_same_sets_ends_it_sooner():
    rng, stop = Random(3), Stop("payoff", 0, 0.1)
    draw = lambda: [0.1 + rng.uniform(-4, 4), 0.1 + rng.uniform(-1, 1)]  # noqa: E731
    plain, both = (
        sum(decide(stop, ranges, draw)[1] for _ in range(3))
        for ranges in ([(-5, 5)], [(-5, 5), (-8, 8)])
    )
    assert both < plain / 2


def test_a_score_beyond_the_bounds_voids_the_guarantee_and_is_refused():
    with pytest.raises(ArenaError, match="beyond the stakes"):
        PayoffTest(STOP, [(-1, 1)]).update([2.0])
