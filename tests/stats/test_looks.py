import json
from itertools import product
from random import Random

import numpy as np
import pytest
from scipy.stats import binom, norm

from arena.games.pennies import Pennies
from arena.stats import looks
from arena.stats.tally import NEARLY, Tally
from protocol.records import GameRecord, SetRecord
from tests.support import match_of


def summary_of(won, sets, planned=None, **more):
    """A match in which the first bot won so many of its single games."""
    game = Pennies()
    game.win_loss, game.payoff_range = True, None
    tally = Tally(game, match_of("pennies", "a", "b", sets=planned or sets, pairing="none", **more))
    for number, paid in enumerate(Random(1).sample([1.0] * won + [0.0] * (sets - won), sets)):
        tally.add(SetRecord(number, [GameRecord((0, 1), {}, [str(number)], [paid, 1 - paid])]))
    return tally.summary(0)


def test_all_looks_together_risk_five_percent():
    risks = [1 - looks.for_verdict(extensions) for extensions in range(10_000)]
    assert 0.0499 < sum(risks) <= 0.05


def test_the_intervals_of_a_running_match_hold_at_every_moment_together():
    sets = np.arange(1, 2001)
    errors = np.random.default_rng(1).normal(size=(1000, 2000)).cumsum(axis=1) / np.sqrt(sets)
    bounds = norm.ppf([(1 + looks.while_running(each)) / 2 for each in sets])
    assert 0.02 < (abs(errors) > bounds).any(axis=1).mean() < 0.05


def test_an_unfinished_match_gives_its_lead_and_no_verdict():
    early, whole = summary_of(130, 200, planned=1000), summary_of(130, 200)
    assert (early.verdict.split(".")[0], early.improved) == ("a leads so far", False)
    assert (whole.verdict, whole.improved) == ("a is stronger than b, with 95% confidence.", True)
    assert early.bots[0].interval[0] < whole.bots[0].interval[0]
    assert early.test.elo_margin > 1.5 * whole.test.elo_margin


def test_an_extended_match_needs_more_evidence_in_every_figure():
    first, later = summary_of(118, 200), summary_of(118, 200, extensions=1)
    assert first.improved and first.bots[0].interval[0] > 0.5 and first.test.los > 0.975
    assert later.verdict.startswith("Too close") and later.warnings == []
    assert later.bots[0].interval[0] < 0.5 and later.test.los < 0.975
    assert summary_of(130, 200, extensions=1).improved


@pytest.mark.parametrize("extensions", [0, 1])
def test_an_interval_that_shows_a_lead_is_explained_where_there_is_no_verdict(extensions):
    explained = 0
    for sets, lead in product((100, 120, 140), range(8, 22)):
        summary = summary_of(sets // 2 + lead, sets, extensions=extensions)
        shows = summary.bots[0].interval[0] > 0.5 or summary.test.elo > summary.test.elo_margin
        assert (NEARLY in summary.verdict) == (shows and not summary.improved)
        explained += NEARLY in summary.verdict
    assert explained


def test_a_margin_that_is_not_printed_shows_no_lead():
    game = Pennies()
    game.win_loss, game.payoff_range = True, None
    tally = Tally(game, match_of("pennies", "a", "b", sets=12))
    for number, paid in enumerate([0.5, 0.5, 0.5, 1.0] * 3):
        won = GameRecord((0, 1), {}, [str(number)], [paid, 1 - paid])
        tally.add(SetRecord(number, [won, GameRecord((1, 0), {}, [], [0.5, 0.5])]))
    summary = tally.summary(0)
    assert summary.test.elo_low < 0 < summary.test.elo - summary.test.elo_margin
    assert NEARLY not in summary.verdict


@pytest.mark.parametrize("sets", [10, 13, 17, 24, 30, 50, 100])
def test_fair_coins_name_a_winner_at_most_one_time_in_twenty(sets):
    least = next(won for won in range(sets // 2, sets + 1) if summary_of(won, sets).improved)
    assert 2 * binom.sf(least - 1, sets, 0.5) <= 0.05 < 2 * binom.sf(least - 3, sets, 0.5)


def test_games_are_counted_as_wins_draws_and_losses(cli):
    text = cli("match", "campaign", "random", "random", "--games", 60, "--seed", 1).stdout
    first, second = json.loads(cli("results", "last", "--json").stdout)["bots"]
    wins, draws, losses = (first[key] for key in ("wins", "draws", "losses"))
    assert (wins + draws / 2) / 60 == pytest.approx(first["mean"])
    assert (second["wins"], wins + draws + losses) == (losses, 60)
    assert f"{wins} wins, {draws} draw" in text


@pytest.mark.parametrize(("bots", "status"), [(["raiser", "random"], 0), (["random", "raiser"], 3)])
def test_a_gain_can_be_required(cli, bots, status):
    result = cli("match", "kuhn", *bots, "--seed", 1, "--require-gain", status=status)
    assert "raiser is stronger" in result.stdout
