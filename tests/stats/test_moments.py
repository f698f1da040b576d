import numpy as np
import pytest
from scipy import stats

from arena.stats.moments import Moments, margin


def test_moments_agree_with_numpy_far_from_zero():
    values, moments = np.random.default_rng(0).normal(1e8, 3, 500), Moments()
    for value in values:
        moments.add(value)
    assert moments.mean == pytest.approx(values.mean(), abs=1e-6)
    assert moments.stderr == pytest.approx(stats.sem(values))


@pytest.mark.parametrize("count", [2, 3, 4, 5, 10, 30, 10_000])
def test_the_margin_is_students(count):
    assert margin(2.0, count) == pytest.approx(2 * stats.t.ppf(0.975, count - 1), rel=0.002)
