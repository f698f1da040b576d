import itertools
from itertools import combinations

import numpy as np
import pytest

from arena.stats.league_ratings import LeagueFit, Pair, leads_of, table_pairs
from arena.stats.matchmaking import choose_round
from arena.stats.ratings import groups


def played(tables, payoffs, logistic=False):
    """The sums of (table, sets), where payoffs gives a table's by set, leg and bot."""
    pairs = {}
    for table, sets in tables:
        for (a, b), pair in table_pairs(leads_of(payoffs(table, sets), logistic)).items():
            pairs.setdefault((table[a], table[b]), Pair()).add(pair)
    return pairs


def ranks(strength, rng):
    def payoffs(table, sets):
        luck = rng.gumbel(size=(sets, len(table), len(table)))
        return (strength[list(table)] + luck).argsort().argsort() / (len(table) - 1)

    return payoffs


def chips(strength, rng):
    def payoffs(table, sets):
        own = strength[list(table)] + rng.normal(size=(sets, 1, len(table)))
        return own - (own.sum(axis=2, keepdims=True) - own) / (len(table) - 1)

    return payoffs


def heads_up(means, rng):
    def payoffs(table, sets):
        won = means[table] + rng.normal(size=(sets, 1))
        return np.stack([won, -won], axis=2)

    return payoffs


@pytest.mark.parametrize("game", [ranks, chips])
def test_standard_errors_are_honest_whoever_met_whom_at_tables_of_mixed_sizes(game):
    strength, rng, misses = np.array([-1.5, -0.5, 0.0, 0.8, 1.2]), np.random.default_rng(1), []
    tables = [((0, 1), 400), ((1, 2, 3), 60), ((3, 4), 900), ((0, 2, 3, 4), 50)]
    for _ in range(250):
        fit = LeagueFit(5, played(tables, game(strength, rng), game is ranks), game is ranks)
        ratings, errors = fit.ratings(range(5))
        misses += list((ratings - strength) / errors)
    assert np.sqrt(np.mean(np.square(misses))) == pytest.approx(1, abs=0.13)


def test_where_one_number_does_not_fit_ratings_are_those_of_a_round_robin_and_a_circle_shows():
    means = np.triu([[0, 1, -0.7, 2], [0, 0, 1, 0.2], [0, 0, 0, 0.5], [0, 0, 0, 0]])
    tables = [(pair, 50_000 if pair == (0, 2) else 2000) for pair in combinations(range(4), 2)]
    fit = LeagueFit(4, played(tables, heads_up(means, np.random.default_rng(2))), False)
    ratings, errors = fit.ratings(range(4))
    assert ratings == pytest.approx((means - means.T).mean(axis=1), abs=0.03)
    assert errors.max() < 0.02 and fit.best(range(4)) == 0
    assert groups((str(a), str(b)) for a, b in fit.clear_wins()) == [["0", "1", "2"], ["3"]]


def test_intervals_allow_for_a_misfit_that_is_too_small_to_prove():
    """Neighbours meet most, and each pair departs a little from its gap."""
    rng, misses = np.random.default_rng(6), []
    tables = [((a, b), 200 if b == a + 1 else 10) for a, b in combinations(range(8), 2)]
    for _ in range(150):
        means = np.triu(np.subtract.outer(range(8), range(8)) + rng.normal(0, 0.15, (8, 8)), 1)
        fit = LeagueFit(8, played(tables, heads_up(means, rng)), False)
        ratings, errors = fit.ratings(range(8))
        misses += list((ratings - (means - means.T).mean(axis=1)) / errors)
    assert np.sqrt(np.mean(np.square(misses))) < 1.15


def test_repeated_games_are_evidence_only_once():
    pairs = played([((0, 1), 4000)], ranks(np.array([0.3, 0]), np.random.default_rng(3)), True)
    assert LeagueFit(2, pairs, True).best([0, 1]) == 0
    pairs[0, 1].repeated = 3960
    assert LeagueFit(2, pairs, True).best([0, 1]) is None


def test_intervals_allow_for_a_book_whose_openings_suit_a_bot_against_everyone():
    rng, misses = np.random.default_rng(5), []

    def payoffs(table, sets):
        own = suits[rng.integers(24, size=sets)][:, None, table]
        return own - own[..., ::-1]

    for _ in range(200):
        suits = rng.normal(size=(24, 5))
        pairs = played([(pair, 100) for pair in combinations(range(5), 2)], payoffs)
        ratings, errors = LeagueFit(5, pairs, False, book=24).ratings(range(5))
        misses += list(ratings / errors)
    assert np.sqrt(np.mean(np.square(misses))) < 1
    assert errors.mean() == pytest.approx(np.sqrt(0.8 / 24), rel=0.25)


def test_the_best_is_sought_among_contenders_and_a_newcomer_is_seated_first():
    strength = np.array([-2, -1.99, 0.0, 1.0, 1.02, 0.0])
    tables = [(pair, 300) for pair in combinations(range(5), 2)]
    pairs = played(tables, ranks(strength, np.random.default_rng(4)), True)

    def chosen(bots, best, seats=2):
        fit, field = LeagueFit(bots, pairs, True), list(range(bots))
        sizes = itertools.repeat(seats)
        return choose_round(fit, 1 - np.eye(bots), field, sizes, 300, field if best else ())

    assert list(chosen(5, True)) == [(3, 4)] and chosen(5, True).total() <= 300
    assert (0, 1) in chosen(5, False)
    assert 5 in next(iter(chosen(6, True))) and {len(set(t)) for t in chosen(6, False, 4)} == {4}
