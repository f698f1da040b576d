import json
import random

import numpy as np
import pytest

from tuner import Param, Tuner
from tuner.core import make_method
from tuner.methods.base import Problem

PARAMS = {
    "prune": Param(False),
    "x": Param(0.2, low=0, high=1),
    "style": Param("wide", choices=["wide", "rash", "deep", "slow"]),
}


def tuned(params, score, pairs=3000, optimizer="rspsa-fit"):
    rng, search = random.Random(1), Tuner(params, pairs=pairs, optimizer=optimizer, seed=1)
    while asked := search.ask():
        search.tell([score(plus) - score(minus) + rng.gauss(0, 0.3) for plus, minus in asked])
    return search.best


@pytest.mark.parametrize("optimizer", ["rspsa-fit", "rspsa", "spsa", "rfdsa"])
def test_a_number_is_tuned_for_the_options_that_win(optimizer):
    def score(p):
        assert type(p["prune"]) is bool
        worth = {"wide": 0.0, "rash": -1.0, "deep": 0.4, "slow": -0.5}[p["style"]]
        return worth + 0.1 * p["prune"] - 3 * (p["x"] - (0.6 if p["style"] == "deep" else 0.4)) ** 2

    best = tuned(PARAMS, score, optimizer=optimizer)
    assert best == {"prune": True, "x": pytest.approx(0.6, abs=0.1), "style": "deep"}


def test_choices_need_no_number_beside_them():
    params = {"depth": Param(8, choices=[2, 8, 4.5])}
    assert tuned(params, lambda p: 0.1 * (p["depth"] == 4.5), 1000) == {"depth": 4.5}


def test_switches_that_do_nothing_mostly_keep_their_start():
    best = tuned({f"s{n}": Param(False) for n in range(20)}, lambda p: 0.0, 1000)
    assert sum(best.values()) <= 6


def test_the_state_holds_all_that_matters():
    def make():
        return make_method("rspsa-fit", Problem(np.array([0.0, 0.5, 1.0]), 200), [2, 0, 3])

    whole, pieced = make(), make()
    while whole.left:
        state, pieced = json.loads(json.dumps(pieced.state())), make()
        pieced.restore(state)
        for method in (whole, pieced):
            plus, minus = method.ask(np.random.default_rng(method.iteration))
            method.tell((plus - minus) @ [1.0, 0.5, -1.0])
    assert pieced.state() == whole.state() and list(whole.best[::2]) == [1.0, 0.0]
