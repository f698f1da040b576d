import math
import random
import subprocess
import sys

import numpy as np
import pytest

from protocol.errors import ArenaError
from protocol.params import check_params
from tuner import Param, Tuner
from tuner.space import Space, axes_of


def test_every_kind_of_parameter_is_tuned_in_noise(declared):
    rng = random.Random(1)

    def score(p):
        assert check_params("bot", declared, p) == p and type(p["depth"]) is int
        misses = [p["fold"], (p["depth"] - 7) / 8, math.log10(p["rate"] / 1e-4) / 6]
        misses += [(w - best) / 2 for w, best in zip(p["weights"], [0.5, -0.5, 0.0])]
        return rng.gauss(0, 0.02) - sum(miss**2 for miss in misses) - misses[0]

    search = Tuner(declared, pairs=4000, seed=1)
    while pairs := search.ask():
        search.tell([score(plus) - score(minus) for plus, minus in pairs])
    best = search.best
    assert (best["depth"], best["style"]) == (7, 0.5)
    assert best["fold"] < 0.01 and 7e-5 < best["rate"] < 1.4e-4
    assert best["weights"] == pytest.approx([0.5, -0.5, 0.0], abs=0.06)


def test_the_sides_of_an_integer_always_differ_and_round_without_bias():
    params = {"n": Param(2, low=0, high=4, integer=True)}
    pairs = Tuner(params, pairs=500, optimizer="fishtest:batch=500").ask()
    assert all(plus != minus for plus, minus in pairs)
    space = Space(axes_of("n", params["n"]), {"n": 2})
    dither = np.random.default_rng(0).random((4000, 1))
    rounded = [each["n"] for each in space.values(np.full((4000, 1), 1.25 / 4), dither)]
    assert set(rounded) == {1, 2} and np.mean(rounded) == pytest.approx(1.25, abs=0.03)


def test_a_networks_weights_are_not_drowned_by_a_generous_range():
    weights = np.random.default_rng(0).normal(0, 0.5, 140).tolist()
    plus, _ = Tuner({"w": Param(weights, low=-5, high=5)}, pairs=1000).ask()[0]
    usual = np.median(np.abs(np.subtract(plus["w"], weights)))
    assert usual == pytest.approx(np.std(weights), abs=1e-4)


def test_misuse_is_refused_and_loses_nothing(declared):
    search = Tuner(declared, pairs=100)
    with pytest.raises(ArenaError, match="Call ask"):
        search.tell([1.0])
    pairs = search.ask()
    with pytest.raises(ArenaError, match=f"needs {len(pairs)} differences"):
        search.tell([1.0])
    with pytest.raises(ArenaError, match="difference 0 is nan"):
        search.tell([math.nan] * len(pairs))
    assert search.ask() == pairs
    with pytest.raises(ArenaError, match="too small"):
        Tuner(declared, pairs=3)
    with pytest.raises(ArenaError, match="nothing to tune"):
        Tuner({}, pairs=100)


def test_the_command_loads_without_numpy():
    code = "import sys, tuner.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-P", "-c", code]).returncode == 0
