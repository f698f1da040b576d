import numpy as np
import pytest

from tests.tuner.landscapes import LANDSCAPES
from tuner.core import make_method
from tuner.methods.base import Problem, balanced_signs
from tuner.methods.curves import DISTANCES, curvatures, shrink
from tuner.methods.rspsa import FIRST_WIDTH, MAX_WIDTH


def run(f, noise, size=4, pairs=6000, optimizer="rspsa", **problem):
    rng = np.random.default_rng(3)
    method = make_method(optimizer, Problem(np.full(size, 0.5), pairs, **problem))
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        while method.left:
            plus, minus = method.ask(rng)
            method.tell(f(plus) - f(minus) + rng.normal(0, noise, len(plus)))
    return method


def bowl(x):
    return -((x - 0.45) ** 2).sum(axis=1)


def kinked(x):
    return -((x - 0.45) ** 2 * np.where(x > 0.45, 3, 0.3)).sum(axis=1)


def test_the_fit_recovers_each_curvature():
    weights = np.array([0.5, 1.0, 2.0, 4.0])
    method = run(lambda x: -((x - 0.45) ** 2) @ weights, 0.2)
    assert method.curvature == pytest.approx(weights, rel=0.4)


def test_a_curvature_has_the_posterior_that_integration_gives():
    grid = np.linspace(0, 20, 200_001)
    density = np.exp(-grid / 2 - (grid - 0.5) ** 2 / 2)
    mean = np.average(grid, weights=density)
    found = curvatures(np.array([0.5]), np.array([1.0]), 2.0)
    expected = [mean, np.average((grid - mean) ** 2, weights=density)]
    assert np.ravel(found) == pytest.approx(expected, rel=1e-3)


def test_only_an_unsure_value_is_shrunk():
    kept, _ = shrink(np.full(200, 0.05), np.repeat([1e-6, 1.0], 100), DISTANCES)
    assert kept[:100].min() > 0.99 and kept[100:].max() < 0.01


def test_widths_stay_wide_on_a_parabola_and_narrow_where_it_is_lopsided():
    even, lopsided = run(bowl, 1.0, size=8), run(kinked, 1.0, size=8)
    assert np.median(even.width) > 1.3 * np.median(lopsided.width)
    assert even.best == pytest.approx(0.45, abs=0.05)
    assert lopsided.best.mean() == pytest.approx(0.45, abs=0.1)  # The widest would be 0.19 off.


def test_widths_do_not_grow_on_peaks_that_level_off_in_the_noise():
    method = run(lambda x: -0.2 * np.tanh(((x - 0.6) / 0.2) ** 2).sum(axis=1), 1.5, 6, 2500)
    assert np.median(method.width) < 0.27


def test_a_touchy_parameter_gets_a_narrower_perturbation():
    method = run(lambda x: -((x - 0.5) ** 2) @ [100, 1, 1], 0.2, size=3)
    assert method.width[0] < method.width[1:].min() / 2


def test_slopes_with_no_peak_are_followed_to_the_bounds():
    method = run(lambda x: x @ [1, -1, 1, -1], 1.0, pairs=2000)
    assert method.best == pytest.approx([1, 0, 1, 0], abs=0.05)


def test_many_parameters_at_their_best_are_left_alone():
    method = run(lambda x: -0.1 * ((x - 0.5) ** 2).sum(axis=1), 0.35, size=200, pairs=3000)
    assert np.std(method.best) < 0.01 and np.std(method.best) < np.std(method.theta) / 3


def test_a_run_that_did_harm_begins_again_with_narrower_perturbations():
    rng = np.random.default_rng(1)
    landscape = LANDSCAPES["loose ranges"](rng)
    method = make_method("rspsa", Problem(landscape.start, 5000))
    assert landscape.run(method, False, rng) < 6
    assert method.max_width.max() <= MAX_WIDTH / 2


def test_a_cliff_beyond_the_peak_does_not_undo_the_gain():
    method = run(lambda x: np.where(x < 0.8, x, -5).sum(axis=1), 0.05, size=1)
    assert 0.6 < method.best[0] < 0.8


@pytest.mark.parametrize("unit", [1e-90, 1e90])
def test_the_unit_of_the_scores_does_not_matter(unit):
    scaled = run(lambda x: unit * bowl(x), 0.1 * unit, pairs=600)
    assert scaled.best == pytest.approx(run(bowl, 0.1, pairs=600).best, abs=1e-3)


def test_ties_and_single_pairs_break_nothing():
    def rarely(x):
        return 1.0 * (x[:, 0] > 0.75)

    assert run(lambda x: 0 * x[:, 0], 0, pairs=200).best == pytest.approx(0.5)
    assert run(rarely, 0, pairs=400, optimizer="rspsa:batch=1").best[0] > 0.6


def test_a_small_run_does_not_narrow_for_want_of_evidence():
    assert np.median(run(lambda x: 0 * x[:, 0], 1.0, size=14, pairs=200).width) >= FIRST_WIDTH


def test_the_settings_of_the_manual():
    problem = Problem(np.full(2, 0.5), 1000, c_end=np.array([0.01, np.nan]))
    assert make_method("rspsa", problem).width == pytest.approx([FIRST_WIDTH / 5, FIRST_WIDTH])
    method = run(bowl, 1.0, pairs=200, optimizer="rspsa-fit:width=0.12,batch=20,average=off")
    assert method.iteration == 10 and method.width.max() <= 0.12 and method.best is method.theta


def test_balanced_signs_are_orthogonal():
    signs = balanced_signs(np.random.default_rng(0), 32, 11)
    assert (signs.T @ signs == 32 * np.eye(11)).all()
