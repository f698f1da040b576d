import numpy as np
import pytest

from protocol.params import defaults
from protocol.tuning import Avoided
from tuner import Param
from tuner.failures import FailureCounts
from tuner.space import Space, axes_of

PARAMS = {
    "n": Param(5, low=0, high=10, integer=True),
    "x": Param(0.3, low=0, high=1),
    "style": Param("a", choices=["a", "b", "c"]),
}


def explore(fails, batches=30):
    """Return the space after trying random values, and how many of the last ten batches' failed."""
    space = Space([a for name, p in PARAMS.items() for a in axes_of(name, p)], defaults(PARAMS))
    rng, counts, failed = np.random.default_rng(1), FailureCounts(), []
    for _ in range(batches):
        numbers = space.playable(rng.uniform(-0.1, 1.1, (100, 3)).clip(0, 1), rng.random((100, 3)))
        failing = np.array([fails(each, rng) for each in space.named(numbers)])
        counts.learn(space, numbers, failing)
        failed.append(failing.sum())
    return space, sum(failed[-10:])


@pytest.mark.parametrize(
    ("fails", "avoided"),
    [
        (lambda p, rng: p["n"] == 3, [Avoided("n", 3, 3)]),
        (lambda p, rng: p["n"] == 10 and rng.random() < 0.2, [Avoided("n", 10, 10)]),
        (lambda p, rng: p["x"] == 0, [Avoided("x", 0, 0)]),
        (lambda p, rng: p["x"] > 0.76, [Avoided("x", 0.75, 1)]),
        (
            lambda p, rng: p["style"] == "b" or p["n"] < 2,
            [Avoided("style", 1, 1), Avoided("n", 0, 1)],
        ),
    ],
)
def test_the_values_at_fault_are_found_and_never_played_again(fails, avoided):
    space, failed = explore(fails)
    assert space.avoided == avoided and not failed


def test_one_failing_integer_does_not_rule_out_the_untried_ones_beyond_it():
    space = Space(axes_of("n", PARAMS["n"]), {"n": 5})
    numbers = np.array([[3.0], [4.0], [6.0], [7.0]] * 20)
    FailureCounts().learn(space, numbers, numbers[:, 0] == 3)
    assert space.avoided == [Avoided("n", 3, 3)]


def test_failures_that_no_value_explains_rule_nothing_out():
    space, failed = explore(lambda p, rng: rng.random() < 0.05)
    assert failed and not space.avoided


def test_the_answer_takes_the_nearest_value_that_works_and_one_always_remains():
    space, _ = explore(lambda p, rng: p["n"] == 3, batches=2)
    assert [space.params(np.array([x, 0.5, 0]))["n"] for x in (0.28, 0.32)] == [2, 4]
    assert space.avoid(Avoided("n", 0, 2)) and not space.avoid(Avoided("n", 4, 10))
    assert space.avoided == [Avoided("n", 0, 3)]
