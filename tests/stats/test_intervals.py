from random import Random
from types import SimpleNamespace

import pytest
from scipy import stats

from arena.reports.match import match_headline
from arena.stats.intervals import Scores
from protocol.records import MatchSummary, MatchTest, Standing


def scores_of(values):
    scores = Scores()
    for value in values:
        scores.add(value)
    return scores


def test_ordinary_scores_get_students_interval():
    rng = Random(1)
    values = [rng.gauss(1, 2) for _ in range(100)]
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    assert scores_of(values).interval((-24, 24)) == pytest.approx(expected, rel=1e-4)


def test_a_clean_sweep_gets_the_exact_binomial_interval():
    exact = stats.binomtest(10, 10).proportion_ci()
    assert scores_of([1.0] * 10).interval((0, 1)) == pytest.approx(exact)


def test_ties_leave_room_for_a_rare_large_score():
    low, high = scores_of([0.0] * 1000).interval((-24, 24))
    assert -low == high == pytest.approx(24 * 3.68 / 1000, rel=0.01)


@pytest.mark.parametrize("sets", [3, 10, 30, 100, 400])
def test_it_covers_the_mean_of_rare_wins_at_every_rate(sets):
    for chance in (0.005, 0.02, 0.05, 0.1, 0.3, 0.5):
        covered = 0
        for wins in range(int(sets * chance * 2) + 10)[: sets + 1]:
            values = [1.0] * wins + [0.0] * (sets - wins)
            Random(wins).shuffle(values)
            low, high = scores_of(values).interval((0, 1))
            covered += stats.binom.pmf(wins, sets, chance) * (low <= chance <= high)
        assert covered >= 0.93, chance


def test_a_perfect_score_has_an_elo_of_at_least_something(played):
    def win(record):
        record.legs[0].payoffs, record.legs[1].payoffs = [1.0, 0.0], [0.0, 1.0]
        return record

    bot = lambda legal, rng, number: rng.choice(legal)  # noqa: E731
    summary = played("campaign", bot, bot, sets=10, edit=win)
    assert summary.verdict == "a is stronger than b, with 95% confidence."
    assert summary.bots[0].interval == pytest.approx((0.6915, 1), abs=1e-4)
    assert (summary.test.elo, summary.test.elo_high) == (None, None)
    assert summary.test.elo_low == pytest.approx(140.2, abs=0.1)


@pytest.mark.parametrize(
    ("figures", "shown"),
    [
        ({"elo": None, "elo_low": 140.2}, "at least +140.2 Elo"),
        ({"elo": 0.0, "elo_low": -26.0, "elo_high": 26.0}, "+0.0 (-26.0 to +26.0) Elo"),
        ({"elo": 5.0, "elo_margin": 9.0, "elo_low": -4.1, "elo_high": 14.1}, "+5.0 ± 9.0 Elo"),
    ],
)
def test_a_report_shows_the_ends_of_elo_where_a_margin_would_mislead(figures, shown):
    bots, test = [Standing("a", 1.0, 0.0, 0)], MatchTest(**figures)
    summary = MatchSummary("loa", 20, 10, 10, "duplicate", "", 0.0, 0, True, "", bots, test)
    assert match_headline(SimpleNamespace(status="finished"), summary) == shown
