import json

import numpy as np
import pytest

from protocol.errors import ArenaError
from tests.tuner.landscapes import LANDSCAPES
from tuner.core import METHODS, make_method
from tuner.methods.base import Problem
from tuner.methods.rspsa import Rspsa

MIDDLE = np.full(2, 0.5)


def compare(method, f, rng):
    plus, minus = method.ask(rng)
    method.tell(f(plus) - f(minus))
    return plus, minus


def bowl(points):
    return -((points - [0.3, 0.6]) ** 2).sum(axis=1)


@pytest.mark.parametrize("name", METHODS)
def test_each_climbs_within_the_box_and_the_budget(name):
    rng, method = np.random.default_rng(1), make_method(name, Problem(np.array([1.0, 0.0]), 2001))
    while method.left:
        asked = np.array(compare(method, lambda points: 30 * bowl(points), rng))
        assert asked.min() >= 0 and asked.max() <= 1
    assert method.used == 2001
    assert method.best == pytest.approx([0.3, 0.6], abs=0.08)


@pytest.mark.parametrize("name", [*METHODS, "spsa:momentum=0.5"])
def test_the_state_holds_all_that_matters(name):
    problem = Problem(MIDDLE, 600)
    whole, pieced = make_method(name, problem), make_method(name, problem)
    while whole.left:
        state = json.loads(json.dumps(pieced.state()))
        pieced = make_method(name, problem)
        pieced.restore(state)
        for method in (whole, pieced):
            rng = np.random.default_rng(method.iteration)
            compare(method, lambda x, rng=rng: bowl(x) + rng.normal(0, 0.01, len(x)), rng)
    assert pieced.state() == whole.state()


def test_the_published_rspsa_follows_equations_9_to_11():
    method = make_method("rspsa-paper:batch=1,step=0.1,rho=0.5", Problem(MIDDLE[:1], 9))
    rng, path = np.random.default_rng(0), []
    for slope in (1, 1, -1, -1, -1):
        width = method.step[0] * 0.5
        plus, minus = compare(method, lambda x, slope=slope: slope * x[:, 0], rng)
        assert abs(plus - minus)[0, 0] == pytest.approx(2 * width)
        path.append(method.theta[0])
    # It grows by 1.2, shrinks by 0.8 and rests on a reversal, and then moves unchanged.
    assert path == pytest.approx([0.6, 0.72, 0.72, 0.624, 0.5088])


def test_without_coupling_the_perturbation_is_fixed():
    method = make_method("rspsa-paper:coupling=off,c=0.02", Problem(MIDDLE, 500))
    rng = np.random.default_rng(0)
    for _ in range(4):
        plus, minus = compare(method, bowl, rng)
        assert np.abs(plus - minus) == pytest.approx(0.04)


@pytest.mark.parametrize("name", ["fdsa", "rfdsa"])
def test_finite_differences_move_one_parameter_at_a_time(name):
    plus, minus = make_method(name, Problem(np.full(3, 0.5), 900)).ask(np.random.default_rng(0))
    moved = plus != minus
    assert (moved.sum(axis=1) == 1).all() and len(set(moved.sum(axis=0))) == 1


def test_spsa_follows_spalls_gains():
    method = make_method("spsa:a=0.01,momentum=0.5,batch=1", Problem(MIDDLE[:1], 100))
    rng = np.random.default_rng(0)
    for _ in range(2):
        plus, minus = compare(method, lambda x: 3 * x[:, 0], rng)
    first, second = (3 * 0.01 / (10 + k) ** 0.602 for k in (1, 2))
    assert method.theta[0] == pytest.approx(0.5 + 1.5 * first + second)
    assert abs(plus - minus)[0, 0] == pytest.approx(0.2 / 2**0.101)


def test_fishtest_follows_its_schedule():
    n, c_end, r_end = 50, np.array([0.05, 0.1]), np.array([0.002, 0.01])
    given = {"c_end": np.array([np.nan, 0.1]), "r_end": np.array([np.nan, 0.01])}
    method = make_method("fishtest:batch=1", Problem(MIDDLE, n, **given))
    theta, rng = MIDDLE, np.random.default_rng(0)
    for k in range(1, n + 1):
        c_k = c_end * n**0.101 / k**0.101
        r_k = r_end * c_end**2 * (1.1 * n) ** 0.602 / ((0.1 * n + k) ** 0.602 * c_k**2)
        plus, _ = method.ask(rng)
        assert np.abs(plus[0] - theta) == pytest.approx(c_k)
        wins = rng.integers(3)
        method.tell(np.array([wins / 2 - 0.5]))
        theta = theta + r_k * c_k * (wins - (2 - wins)) * np.sign(plus[0] - theta)
    assert method.theta == pytest.approx(theta)


def median_loss(name, landscape, heavy):
    rngs = [np.random.default_rng(seed) for seed in range(3)]
    places = [LANDSCAPES[landscape](rng) for rng in rngs]
    methods = [make_method(name, Problem(place.start, 5000)) for place in places]
    return np.median([p.run(m, heavy, rng) for p, m, rng in zip(places, methods, rngs)])


@pytest.mark.parametrize("heavy", [True, False])
@pytest.mark.parametrize("landscape", ["quadratic", "lopsided", "correlated", "mostly flat"])
def test_ours_leaves_under_half_of_fishtests_loss(landscape, heavy):
    usual = median_loss("fishtest:batch=100", landscape, heavy)
    assert median_loss("rspsa", landscape, heavy) < usual / 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rspa", "Did you mean 'rspsa'"),
        ("spsa:momentun=0.5", "Did you mean 'momentum'"),
        ("spsa:c=0", "cannot use c=0"),
        ("rspsa:width=nan", "cannot use width"),
        ("rspsa-paper:step=5", "must lie between"),
        ("rfdsa", "a pair for each of the 30 parameters"),
    ],
)
def test_wrong_settings_are_refused(text, message):
    with pytest.raises(ArenaError, match=message):
        make_method(text, Problem(np.zeros(30), 25 if text == "rfdsa" else 100))


@pytest.mark.parametrize("start", [0.15, 0.9])
def test_a_short_run_follows_a_clear_signal(start):
    misses = []
    for rng in map(np.random.default_rng, range(12)):
        method = Rspsa(Problem(np.array([start]), 46))
        while method.left:
            plus, minus = (200 * (side[:, 0] - 0.55) ** 2 for side in method.ask(rng))
            method.tell(minus - plus + rng.normal(0, 10, len(plus)))
        misses.append(abs(method.best[0] - 0.55))
    assert max(misses) < 0.15
