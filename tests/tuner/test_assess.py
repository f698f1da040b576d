import numpy as np
import pytest

from protocol.tuning import Estimate
from tuner.assess import Monitor, verdict


@pytest.mark.parametrize(("fall", "kept"), [(1.0, 20), (0.05, None)])
def test_an_earlier_iterate_is_kept_only_if_clearly_better(fall, kept):
    rng = np.random.default_rng(0)
    luck = rng.normal(0, 10, 200)
    monitor = Monitor(baseline=luck.tolist())
    for games, skill in [(10, 0.0), (20, 1.0), (30, 1.0 - fall)]:
        gain = monitor.add(games, np.zeros(1), luck + rng.normal(skill, 1, 200))
        assert gain.mean == pytest.approx(skill, abs=0.25)
    earlier = monitor.better_than_latest()
    assert (earlier and earlier.games) == kept


@pytest.mark.parametrize(
    ("mean", "stderr", "words"),
    [
        (0.2, 0.1, "Tuning gained +0.200 sb/hand on fresh deals (95% interval +0.004 to +0.396"),
        (0.19, 0.1, "No gain was shown: +0.190"),
        (-0.2, 0.1, "No gain: the tuned values are worse"),
        (0.0, 0.0, "No gain: tuned and start scored exactly alike"),
    ],
)
def test_the_verdict_is_plain(mean, stderr, words):
    assert verdict(Estimate(mean, stderr, 5000), 10_000, "sb/hand").startswith(words)
