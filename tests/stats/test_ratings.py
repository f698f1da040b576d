import math
from itertools import combinations
from random import Random
from statistics import stdev

import pytest

from arena.stats.elo import elo_figures, expected_score
from arena.stats.moments import margin
from arena.stats.ratings import Sample, average, bradley_terry, instant_runoff

BOUNDS = (-10, 10)


def sample(scores):
    kept = Sample(len(scores))
    for number, score in enumerate(scores):
        kept.add(number, score)
    return kept


def test_a_short_match_has_the_ordinary_interval():
    rng = Random(1)
    scores = [rng.gauss(0, 1) for _ in range(50)]
    expected = (sum(scores) / 50, margin(stdev(scores) / math.sqrt(50), 50))
    assert average([sample(scores)], BOUNDS) == pytest.approx(expected)
    assert average([sample([3.0])], BOUNDS) == (3.0, None)


def test_equal_scores_leave_room_for_a_rare_other_one():
    mean, half = average([sample([2.0] * 250)], BOUNDS)
    assert (mean, half) == pytest.approx((2, 12 * 3.66 / 250), rel=0.01)


def test_matches_on_the_same_deals_are_not_counted_as_independent():
    rng = Random(2)
    luck = sample([rng.gauss(0, 1) for _ in range(1000)])
    assert average([luck] * 9, BOUNDS) == pytest.approx(average([luck], BOUNDS))


def test_ratings_recover_the_elo_behind_exact_scores():
    elos = {"a": 250.0, "b": 50.0, "c": -100.0, "d": -200.0}
    matches = {
        (x, y): sample([expected_score(elos[x] - elos[y])]) for x, y in combinations(elos, 2)
    }
    del matches["a", "d"]
    found = bradley_terry(matches, 10**6)
    assert {name: each.value for name, each in found.items()} == pytest.approx(elos, abs=0.01)


def test_two_bots_differ_as_in_their_match():
    scores = Random(3).choices([0, 0.25, 0.5, 0.75, 1], [1, 3, 5, 5, 2], k=100)
    figures = elo_figures([scores.count(points / 4) for points in range(5)])
    rating = bradley_terry({("a", "b"): sample(scores)}, 200)["a"]
    assert 2 * rating.value == pytest.approx(figures["elo"], rel=0.01)
    assert 2 * rating.margin == pytest.approx(figures["elo_margin"], rel=0.04)


@pytest.mark.parametrize("games", [2, 10**7])
def test_perfect_scores_give_finite_ratings_with_wide_intervals(games):
    matches = {pair: sample([1.0] * 5) for pair in combinations("abcde", 2)}
    found = list(bradley_terry(matches, games).values())
    ratings = [each.value for each in found]
    assert ratings == sorted(ratings, reverse=True)
    assert 100 < ratings[0] < 10_000
    assert found[0].margin > 100


def test_the_run_off_favours_beating_the_strong_over_milking_the_weak():
    matches = [
        {"solid": 0.1, "shark": -0.1},
        {"solid": 0.5, "fish": -0.5},
        {"shark": 3.0, "fish": -3.0},
    ]
    assert instant_runoff(matches) == {"solid": 1, "shark": 2, "fish": 3}
    assert instant_runoff([{"a": 1.0, "b": -3.0, "c": 2.0}]) == {"c": 1, "a": 2, "b": 3}
    assert instant_runoff([{"a": 0.0, "b": 0.0}]) == {"a": 1, "b": 1}
