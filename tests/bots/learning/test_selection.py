import numpy as np
import pytest

from bots.learning.selection import smooth_uct

DRAWS = (np.arange(2000) + 0.5) / 2000


def shares(visits, means, *constants):
    visits, means = np.array(visits, float), np.array(means, float)
    chosen = [smooth_uct(visits, means, *constants, draw) for draw in DRAWS]
    return np.bincount(chosen, minlength=len(visits)) / len(DRAWS)


def test_uct_tries_everything_and_then_takes_the_best_bound():
    assert shares([0, 3, 0], [0, 9, 0], 1.0, 1.0, 0.9, 0.0) == pytest.approx([0.5, 0, 0.5])
    assert list(shares([90, 10], [0.5, 0.1], 0.5, 1.0, 0.9, 0.0)) == [1, 0]
    assert list(shares([90, 10], [0.5, 0.1], 1.0, 1.0, 0.9, 0.0)) == [0, 1]


@pytest.mark.parametrize(("d", "greedy"), [(0.1, 0.45), (100.0, 0.1)])
def test_smooth_uct_mixes_in_the_average_strategy(d, greedy):
    expected = (1 - greedy) * np.array([0.5, 0.35, 0.15]) + [0, 0, greedy]
    assert shares([50, 35, 15], [0, 0, 1], 1.0, 0.1, 0.9, d) == pytest.approx(expected, abs=1e-3)
