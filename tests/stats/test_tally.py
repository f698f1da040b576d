import numpy as np
import pytest
from scipy import stats

from arena.games.poker.variants import Holdem
from arena.stats.tally import Tally
from protocol.records import GameRecord, SetRecord
from tests.support import match_of


def summary_of(first, second):
    """The first bot's payoffs in the two legs of each set."""
    tally = Tally(Holdem(), match_of("holdem", "a", "b", sets=len(first)))
    for number, (x, y) in enumerate(zip(first, second)):
        legs = [GameRecord((0, 1), {}, [], [x, -x]), GameRecord((1, 0), {}, [], [-y, y])]
        tally.add(SetRecord(number, legs))
    return tally.summary(0)


def test_the_standard_error_is_over_sets_and_the_cut_is_measured():
    luck, one, two = np.random.default_rng(1).normal(size=(3, 4000))
    first, second = 5 * luck + one + 0.2, -5 * luck + two + 0.2
    summary = summary_of(first, second)
    bot = summary.bots[0]
    assert bot.mean == pytest.approx((first + second).mean() / 2)
    assert bot.stderr == pytest.approx(stats.sem((first + second) / 2))
    assert bot.variance_cut == pytest.approx(26, rel=0.1)
    assert summary.verdict == "a is stronger than b, with 95% confidence."


def test_equal_bots_are_told_apart_at_most_one_time_in_twenty():
    rng = np.random.default_rng(2)
    verdicts = [summary_of(*rng.normal(size=(2, 12))).verdict for _ in range(1000)]
    assert 10 <= sum("stronger" in verdict for verdict in verdicts) <= 60


def test_a_few_equal_sets_are_no_verdict():
    assert summary_of([1.0] * 3, [1.0] * 3).verdict.startswith("No verdict")
    assert summary_of([1.0], [1.0]).bots[0].stderr is None
