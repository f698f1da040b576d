import numpy as np
import pytest

from tests.tuner.landscapes import LANDSCAPES
from tuner.core import make_method
from tuner.methods.base import Problem
from tuner.methods.curves import Shapes, Slopes
from tuner.methods.fitted import FIRST_WIDTH, MAX_WIDTH, SHAPES, TOGETHER


def run(f, noise, size=4, pairs=6000, optimizer="rspsa-fit", **problem):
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
    found = Shapes(method.sums[SHAPES]).curvature * method.noise
    assert found == pytest.approx(weights, rel=0.3)


def test_widths_stay_wide_on_a_parabola_and_narrow_where_it_is_lopsided():
    even, lopsided = run(bowl, 0.5, size=8), run(kinked, 0.5, size=8)
    assert np.median(even.width) > 1.5 * np.median(lopsided.width)
    assert even.best == pytest.approx(0.45, abs=0.03)
    assert lopsided.best == pytest.approx(0.45, abs=0.1)


def test_slopes_with_no_peak_are_followed_to_the_bounds():
    method = run(lambda x: x @ [1, -1, 1, -1], 1.0, pairs=2000)
    assert method.best == pytest.approx([1, 0, 1, 0], abs=0.03)


def test_a_start_that_only_perturbed_bots_dislike_is_kept(monkeypatch):
    def masked(x):
        errors = ((x[:, 1:] - 0.5) ** 2).mean(axis=1)
        return -np.tanh(errors / 1e-4) * (1 - x[:, 0]) - 2 * (x[:, 0] - 0.5) ** 2

    assert run(masked, 1.0, size=10).best[0] < 0.58
    monkeypatch.setattr("tuner.methods.checks.SHARE", 0)
    assert run(masked, 1.0, size=10).best[0] > 0.65


def test_a_change_that_is_wanted_only_while_the_rest_are_perturbed_is_taken_back(monkeypatch):
    def loss():
        rng = np.random.default_rng(1)
        landscape = LANDSCAPES["masking"](rng)
        return landscape.run(make_method("rspsa-fit", Problem(landscape.start, 20_000)), False, rng)

    checked = loss()
    monkeypatch.setattr("tuner.methods.checks.SINGLE_SHARE", 0)
    assert checked < loss() / 3


def test_a_few_steep_parameters_keep_their_curvature_among_many_flat_ones():
    method = run(lambda x: 2 * bowl(x[:, :3]), 1.0, size=40, pairs=20_000)
    found = Shapes(method.sums[SHAPES]).curvature * method.noise
    assert found[:3] == pytest.approx(2, rel=0.35)
    assert np.median(found[3:]) < 0.5


def test_only_an_unsure_peak_is_shrunk_towards_the_start():
    method = run(bowl, 0.1, size=200, pairs=3000)
    slopes = Slopes(method.sums[TOGETHER], Shapes(method.sums[SHAPES]))
    slopes.peak, slopes.variance = np.full(200, 0.45), np.repeat([1e-6, 1.0], 100)
    sure, unsure = np.split(slopes.shrunk(slopes.peak, method.problem.start), 2)
    assert sure == pytest.approx(0.45, abs=0.001)
    assert unsure == pytest.approx(0.5, abs=0.001)


def test_a_run_that_did_harm_begins_again_with_narrower_perturbations():
    rng = np.random.default_rng(1)
    landscape = LANDSCAPES["loose ranges"](rng)
    method = make_method("rspsa-fit", Problem(landscape.start, 5000))
    assert landscape.run(method, False, rng) < 3
    assert method.max_width.max() <= MAX_WIDTH / 2


def test_a_cliff_beyond_the_peak_does_not_undo_the_gain():
    method = run(lambda x: np.where(x < 0.8, x, -5).sum(axis=1), 0.05, size=1)
    assert 0.7 < method.best[0] < 0.8


@pytest.mark.parametrize("unit", [1e-90, 1e90])
def test_the_unit_of_the_scores_does_not_matter(unit):
    scaled = run(lambda x: unit * bowl(x), 0.1 * unit, pairs=600)
    assert scaled.best == pytest.approx(run(bowl, 0.1, pairs=600).best)


def test_ties_and_single_pairs_break_nothing():
    def rarely(x):
        return 1.0 * (x[:, 0] > 0.75)

    assert run(lambda x: 0 * x[:, 0], 0, pairs=200).best == pytest.approx(0.5)
    assert run(rarely, 0, pairs=400, optimizer="rspsa-fit:batch=1").best[0] > 0.6


def test_a_small_run_does_not_narrow_for_want_of_evidence():
    assert np.median(run(lambda x: 0 * x[:, 0], 1.0, size=14, pairs=200).width) >= FIRST_WIDTH


def test_c_end_hints_at_the_first_width():
    problem = Problem(np.full(2, 0.5), 1000, c_end=np.array([0.01, np.nan]))
    assert make_method("rspsa-fit", problem).width == pytest.approx([FIRST_WIDTH / 5, FIRST_WIDTH])
