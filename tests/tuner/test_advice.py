import numpy as np
import pytest

from protocol.params import defaults
from tuner import Param
from tuner.advice import Evidence
from tuner.core import Search
from tuner.space import Space, axes_of

PARAMS = {name: Param(0.5, low=0, high=1) for name in ("settled", "moving", "idle")}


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
