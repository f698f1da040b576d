from random import Random

import numpy as np
import pytest

from arena.games.chess.game import Chess
from arena.games.loa.game import LinesOfAction
from arena.stats.openings import opening_numbers
from arena.stats.ratings import Sample, average
from protocol.records import Stop
from tests.stats.test_repeats import Quiz, at_random, pick
from tests.support import match_of
from tuner.assess import final_gain

POSITION = "r1bqkbnr/pppp1ppp/2n5/4p3/4P3/5N2/PPPP1PPP/RNBQKB1R w KQkq - 2"


def mostly_yes(legal, rng, number):
    return "yes" if rng.random() < 0.6 else "no"


def mostly_no(legal, rng, number):
    return "no" if rng.random() < 0.9 else "yes"


def test_more_games_on_the_same_openings_do_not_make_a_lead_clear(played):
    game = Quiz(24)
    game.answers = ["yes"] * 15 + ["no"] * 9
    summary = played(game, mostly_yes, mostly_no, sets=2400)
    assert summary.verdict.startswith("Too close") and summary.distinct_sets == 24
    assert summary.bots[0].stderr == pytest.approx(0.25 * 0.968 / 23**0.5, rel=0.1)
    assert "only 24 different positions" in summary.warnings[0]
    game.answers = ["yes"] * 22 + ["no"] * 2
    assert played(game, mostly_yes, mostly_no, sets=2400).improved


def test_openings_that_suit_nobody_cost_little(played):
    wrapped, long = (played(Quiz(n, right=1), mostly_yes, mostly_no, sets=480) for n in (24, 480))
    assert long.bots[0].stderr <= wrapped.bots[0].stderr * 1.001 < 1.3 * long.bots[0].stderr


@pytest.mark.parametrize(("suited", "named"), [(17, False), (18, True)])
def test_a_sign_test_agrees_where_each_opening_suits_one_bot_outright(played, suited, named):
    game = Quiz(24)
    game.answers = ["yes"] * suited + ["no"] * (24 - suited)
    assert played(game, pick(0), pick(1), sets=240).improved is named


def test_a_test_ends_once_its_book_has_no_more_to_tell(played):
    stop = Stop("normalised", 0, 5)
    summary = played(Quiz(24, right=0.5), mostly_yes, mostly_no, sets=10**5, stop=stop)
    assert summary.sets < 5000 and "more distinct deals" in summary.verdict


@pytest.mark.parametrize(
    ("game", "numbers"),
    [
        (Chess(openings=[f"{POSITION} 3", f"{POSITION} 9", "startpos moves e4"]), [0, 0, 1]),
        (Chess(openings=["startpos moves e4 e5 Nf3 Nc6", "startpos", f"{POSITION} 7"]), [0, 1, 0]),
        (LinesOfAction(openings=["b1-b3 a2-c2 g1-g3", "g1-g3 a2-c2 b1-b3", "b1-b3"]), [0, 0, 1]),
        (LinesOfAction(openings=["b1-b3", "c1-c3", "d1-d3"]), None),
    ],
)
def test_openings_are_the_same_if_their_positions_are(game, numbers):
    assert opening_numbers(game, match_of("", "a", "b"), range(3)) == numbers


def test_one_position_under_twelve_move_numbers_bears_no_verdict(played):
    game = Chess(openings=[f"7k/8/8/8/8/8/8/KR6 w - - 96 {number}" for number in range(60, 72)])
    summary = played(game, at_random, at_random, sets=12)
    assert summary.verdict == "No verdict: it takes at least 10 different openings."
    assert (summary.distinct_sets, summary.bots[0].interval) == (1, None)


def test_tournaments_and_tuning_allow_for_the_openings_too():
    rng, openings = Random(1), [number % 24 for number in range(2400)]
    suits = [rng.gauss(0, 1) for _ in range(24)]
    scores = [suits[opening] + rng.gauss(0, 1) for opening in openings]
    sample = Sample(2400, openings)
    for number, score in enumerate(scores):
        sample.add(number, score)
    gain = final_gain(np.array(scores), (-9, 9), None, openings)
    expected = 2.069 * np.std(suits, ddof=1) / 24**0.5
    assert average([sample], (-9, 9)).margin == pytest.approx(expected, rel=0.05)
    assert gain.interval[1] - gain.mean == pytest.approx(expected, rel=0.05)
    later = final_gain(np.array(scores), (-9, 9), None, openings, extensions=1)
    assert later.interval[1] > gain.interval[1]
