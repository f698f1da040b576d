from random import Random

import pytest

import arena
from arena.games.loa.game import LinesOfAction
from arena.plugins import make_game
from arena.stats.tally import Tally
from protocol.errors import ArenaError
from protocol.records import Forfeit, GameRecord, GameSpec, SetRecord
from tests.support import match_of


def at_random(legal, rng, number):
    return rng.choice(legal)


def test_a_bot_that_learns_is_noticed(played):
    def learner(legal, rng, number):
        return "raise" if number >= 130 and "raise" in legal else legal[0]

    (warning,) = played("kuhn", learner, at_random, sets=400).warnings
    assert warning.startswith("The scores changed during the match: a averaged -")


@pytest.mark.parametrize(("every", "warned"), [(3, True), (150, False)])
def test_forfeits_get_a_warning_if_they_decide_the_result(played, every, warned):
    def forfeit(record):
        if record.number % every == 0:
            record.legs[0].payoffs = [-1.0, 1.0]
            record.legs[0].forfeits = [Forfeit(0, 0, "late", "")]
        return record

    warnings = played("pennies", at_random, at_random, sets=200, edit=forfeit).warnings
    assert [each.startswith("Forfeits decide") for each in warnings] == [True] * warned


@pytest.mark.parametrize(
    ("game", "pairing", "sets", "expected"),
    [
        ("kuhn", "none", 12, []),
        ("pennies", "antithetic", 12, ["no hands to pass"]),
        (["b1-b3", "c1-c3"], "duplicate", 2, []),
        (["b1-b3", "c1-c3"], "duplicate", 12, ["only 2 different positions"]),
    ],
)
def test_a_plan_that_deals_unevenly_is_named(played, game, pairing, sets, expected):
    if isinstance(game, list):
        game = LinesOfAction(openings=game, max_moves=2)
    warnings = played(game, at_random, at_random, sets=sets, pairing=pairing).warnings
    assert len(warnings) == len(expected)
    assert all(part in warning for part, warning in zip(expected, warnings))


def test_unrecorded_moves_are_said_to_be_unchecked():
    match = match_of("kuhn", "a", "b", pairing="none")
    tally = Tally(make_game(match.game), match)
    for number in range(10):
        tally.add(SetRecord(number, [GameRecord((0, 1), {}, [], [1.0, -1.0])]))
    (unseen,) = tally.summary(0, "stopped").warnings
    assert "no moves are recorded" in unseen


@pytest.mark.parametrize("bias", [0, 0.5])
def test_luck_that_does_not_average_zero_is_noticed(played, bias):
    rng = Random(1)

    def adjust(record):
        for leg in record.legs:
            luck = rng.gauss(bias, 1) * (-1) ** leg.seats[0]
            leg.adjusted = [leg.payoffs[0] - luck, leg.payoffs[1] + luck]
        return record

    summary = played("kuhn", at_random, at_random, sets=100, edit=adjust, luck_adjust=True)
    assert ["luck() is biased" in each for each in summary.warnings] == [True] * bool(bias)
    assert (summary.verdict == "No verdict: the game's luck() is biased.") == bool(bias)
    assert (summary.bots[0].adjusted_interval is None) == bool(bias)


def test_a_win_loss_game_that_pays_otherwise_fails_its_match():
    class Overpaying(type(make_game(GameSpec("pennies")))):
        win_loss = True

    with pytest.raises(ArenaError, match="paid from -1 to 1, but declares 0 to 1"):
        arena.match(Overpaying, "random", "random", games=20, workers=1, isolate=False)
