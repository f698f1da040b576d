import numpy as np
import pytest

from protocol.tuning import Estimate
from tuner.assess import Monitor, final_gain, shows_gain, verdict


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
    gain = Estimate(mean, stderr, 5000, (mean - 1.96 * stderr, mean + 1.96 * stderr))
    assert verdict(gain, 10_000, "sb/hand").startswith(words)


@pytest.mark.parametrize(("sets", "words"), [(9, "No verdict"), (10, "Tuning gained")])
def test_a_verdict_takes_as_many_sets_as_a_match_needs(sets, words):
    gain = final_gain(np.linspace(0.4, 0.5, sets), (0, 1), None)
    assert verdict(gain, 2 * sets, "points/game").startswith(words)
    assert shows_gain(gain) == (words == "Tuning gained")


def test_a_few_ties_do_not_show_that_there_is_no_gain():
    assert verdict(final_gain(np.zeros(2), (0, 1), None), 4, "points/game").startswith("No verdict")


def test_a_gain_from_repeated_games_is_worth_what_its_distinct_sets_are():
    once = np.random.default_rng(1).normal(0.1, 1, 20)
    first, repeated = final_gain(once, (-9, 9), None), final_gain(np.tile(once, 50), (-9, 9), 20)
    assert (repeated.sets, repeated.stderr) == (20, pytest.approx(first.stderr))
    assert repeated.interval == pytest.approx(first.interval)
    single = final_gain(np.full(500, 0.5), (0, 1), 1)
    assert verdict(single, 1000, "points/game").startswith("No verdict: the gain of +0.500")
