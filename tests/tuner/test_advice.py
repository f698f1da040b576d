from types import SimpleNamespace

import numpy as np
import pytest

from arena.reports.tuning import by_distance, path_of, tuning_report
from protocol.params import defaults
from protocol.tuning import Effect, TuningSummary
from tuner import Param
from tuner.advice import Evidence, advise
from tuner.core import Search
from tuner.space import Space, axes_of

PARAMS = {name: Param(0.5, low=0, high=1) for name in ("settled", "moving", "idle")}
RUN = SimpleNamespace(id=1, seed=None, status="finished", game_title="g")


def watch(optimizer, peak, seed=1):
    space = Space([a for name, p in PARAMS.items() for a in axes_of(name, p)], defaults(PARAMS))
    search, evidence = Search(space, optimizer, 4000, seed, 8), Evidence()
    rng = np.random.default_rng(seed)
    while search.method.left:
        search.ask()
        plus, minus = -((search.played[..., :2] - [0.5, peak]) ** 2).sum(axis=-1)
        differences = plus - minus + rng.normal(0, 0.1, len(plus))
        evidence.add(search, differences)
        search.method.tell(differences)
    return evidence, space


def test_a_parameter_at_its_peak_is_not_taken_for_one_without_effect():
    evidence, space = watch("rspsa-fit", 0.7)
    assert evidence.without_effect(space) == ["idle"]


def test_an_optimiser_that_cannot_tell_the_two_apart_names_neither():
    evidence, space = watch("spsa:c=0.05", 0.7)
    assert evidence.without_effect(space) == []


@pytest.mark.parametrize(
    ("optimizer", "peak", "improving"),
    [("rspsa-fit", 0.7, False), ("rspsa-fit", 2.0, False), ("spsa:a=0.005", 0.9, True)],
    ids=["at the peak", "at a bound", "on the way"],
)
def test_a_run_knows_whether_it_was_still_improving(optimizer, peak, improving):
    verdicts = [watch(optimizer, peak, seed)[0].improving() for seed in range(8)]
    assert verdicts.count(improving) >= 7


def summary_of(**fields):
    names = {"names": ["chance", "weight", "depth"], "low": [0, 0, 2], "high": [1, 300, 9]}
    about = {"game": "g", "bot": "b", "opponents": [], "optimizer": "rspsa", "unit": "u"}
    return TuningSummary(**about, **names | fields, budget=100, start=[0.5, 100, 4])


def report_of(summary):
    return tuning_report(RUN, summary)


@pytest.mark.parametrize(("moving", "idle"), [(0.5, list(PARAMS)), (0.7, ["settled", "idle"])])
def test_a_run_is_not_both_improving_and_without_effect(moving, idle):
    space = Space([a for name, p in PARAMS.items() for a in axes_of(name, p)], defaults(PARAMS))
    evidence = Evidence(9.0, 1.0, [[0.0] * 3] * 2, [[1.0] * 3] * 2)
    summary = summary_of(params=space.base | {"moving": moving}, names=list(PARAMS))
    advise(summary, evidence, space)
    assert (summary.no_effect, summary.improving) == (idle, moving != 0.5)


def test_a_worth_that_leaves_out_zero_is_not_called_no_effect():
    space = Space([a for name, p in PARAMS.items() for a in axes_of(name, p)], defaults(PARAMS))
    effects = [Effect("moving", 0.22, 0.1, False), Effect("idle", 0.1, 0.1, False)]
    params = space.base | {"moving": 1.0, "idle": 0.6}
    summary = summary_of(params=params, names=list(PARAMS), effects=effects)
    advise(summary, Evidence(0.0, 1.0, [[0.0] * 3] * 2, [[1.0] * 3] * 2), space)
    assert (summary.no_effect, summary.at_bounds) == (["settled", "idle"], [])


@pytest.mark.parametrize(("rate", "at_bounds"), [(0.005, []), (1.1e-6, ["rate"]), (0.9, ["rate"])])
def test_the_end_of_a_logarithmic_range_is_judged_on_that_scale(rate, at_bounds):
    space = Space(axes_of("rate", Param(0.1, low=1e-6, high=1, log=True)), {"rate": 0.1})
    summary = summary_of(params={"rate": rate}, names=["rate"], low=[1e-6], high=[1])
    advise(summary, Evidence(), space)
    assert summary.at_bounds == at_bounds


def test_a_logarithmic_parameter_is_drawn_on_that_scale():
    params = {"chance": 0.6, "weight": 1.0, "depth": 4}
    summary = summary_of(params=params, low=[0, 1, 2], high=[1, 1e4, 9], logarithmic=["weight"])
    assert path_of(summary, [], 1).ys == pytest.approx([0.5]) and by_distance(summary)[0] == 1


def test_a_wider_range_is_advised_only_where_there_may_be_one():
    params = {"chance": 1.0, "weight": 0.0, "depth": 9}
    notes = report_of(summary_of(params=params, at_bounds=list(params))).notes
    assert notes == ["At the end of the range, so a wider one may gain more: depth."]


def test_tuned_values_are_shown_to_a_hundredth_of_their_range():
    report = report_of(summary_of(params={"chance": 0.123456, "weight": 171.6543, "depth": 5}))
    assert [row[2] for row in report.tables[-1].rows] == ["0.12", "172", "5"]
