import json
from random import Random

import msgspec
import pytest

from arena.games.base import Game, State
from arena.stats import repeats
from arena.stats.tally import LEVEL_SETS
from protocol.records import Forfeit, Stop


def pick(index):
    return lambda legal, rng, number: legal[index % len(legal)]


def at_random(legal, rng, number):
    return rng.choice(legal)


def mostly_first(share):
    return lambda legal, rng, number: legal[0] if rng.random() < share else legal[-1]


class Quiz(Game):
    """A book of questions, each with a right answer. Seat 0 wins by giving it."""

    win_loss, hidden = True, False

    def __init__(self, size, right=0.7, declared=True):
        rng = Random(5)
        self.answers = ["yes" if rng.random() < right else "no" for _ in range(size)]
        self.distinct_deals = size if declared else None

    def numbered_deal(self, number, rng, players):
        return {"question": number % len(self.answers)}

    def start(self, deal, players):
        return Question(self.answers[deal["question"]])


class Question(State):
    def __init__(self, answer):
        self.answer, self.to_act, self.actions = answer, (0,), []

    def legal(self, seat):
        return ("yes", "no")

    def view(self, seat):
        return {}

    def push(self, action):
        self.actions, self.to_act = [action], ()
        self.payoffs = [1.0, 0.0] if action == self.answer else [0.0, 1.0]


class IdleSeed(Quiz):
    def numbered_deal(self, number, rng, players):
        return {"question": 0, "seed": rng.random()}


@pytest.mark.parametrize("stop", [None, Stop("normalised", 0, 5), Stop("payoff", 0.5, 0.6)])
@pytest.mark.parametrize(("pairing", "distinct"), [("duplicate", 1), ("none", 2)])
def test_the_same_games_over_and_over_bear_no_confidence(played, stop, pairing, distinct):
    summary = played("campaign", pick(7), pick(3), sets=600, stop=stop, pairing=pairing)
    assert summary.verdict == "No verdict: the bots repeat the same few games."
    assert summary.sets == (repeats.MIN_REPLAYS + distinct if stop else 600)
    assert summary.distinct_sets == distinct
    (warning,) = summary.warnings
    assert f"only {distinct} of the {summary.sets} sets" in warning
    assert "turn.rng" in warning
    bot, test = summary.bots[0], summary.test
    assert {bot.stderr, bot.interval, test.los, test.elo_margin, test.elo_low} == {None}
    assert not (test.accepted or test.llr or any(test.evidence or ()))


@pytest.mark.parametrize("declared", [True, False])
def test_a_book_played_again_is_worth_what_it_was_once(played, declared):
    game, stop = Quiz(30, declared=declared), Stop("normalised", 0, 10)
    once, often = (played(game, pick(0), pick(1), sets=n, stop=stop) for n in (30, 450))
    assert (once.warnings, often.distinct_sets, often.test.accepted) == ([], 30, None)
    assert often.bots[0].stderr == pytest.approx(once.bots[0].stderr)
    assert often.bots[0].interval == pytest.approx(once.bots[0].interval)
    for figure in ("elo_margin", "nelo_margin", "los", "llr"):  # Less Student's share, for 30.
        assert getattr(often.test, figure) == pytest.approx(getattr(once.test, figure), rel=0.1)
    assert abs(often.test.llr) < abs(once.test.llr)


@pytest.mark.parametrize(
    ("game", "first", "second"),
    [
        ("kuhn", pick(0), pick(-1)),
        ("kuhn", pick(-1), pick(-2)),
        ("kuhn", at_random, at_random),
        ("pennies", at_random, at_random),
        ("pennies", at_random, pick(0)),
        ("pennies", mostly_first(0.97), pick(0)),
    ],
)
def test_equal_sets_that_were_drawn_independently_count_in_full(played, game, first, second):
    summary = played(game, first, second, sets=200)
    assert (summary.warnings, summary.distinct_sets) == ([], None)
    assert summary.bots[0].interval


def test_a_seed_that_the_rules_ignore_varies_nothing(played):
    assert played(IdleSeed(1, declared=False), pick(0), pick(1), sets=20).distinct_sets == 1


def test_a_mishap_or_a_stray_move_is_no_variety(played):
    def disturb(record):
        leg = record.legs[0]
        if record.number % 10 == 5:
            leg.forfeits, leg.actions = [Forfeit(0, 0, "late", "")], []
        if record.number == 50:
            leg.actions = leg.actions[::-1]
        return record

    summary = played("campaign", pick(7), pick(3), sets=100, edit=disturb)
    assert summary.verdict.startswith("No verdict")


def test_a_long_book_is_judged_by_a_sample_of_bounded_size(played, monkeypatch):
    monkeypatch.setattr(repeats, "MAX_DEALS", 200)
    summary = played(Quiz(1000), pick(0), pick(1), sets=2000)
    assert summary.distinct_sets == pytest.approx(1000, rel=0.2)
    assert "about" in summary.warnings[-1]
    once = played(Quiz(1000), pick(0), pick(1), sets=1000)
    assert summary.bots[0].stderr == pytest.approx(once.bots[0].stderr)


def test_stored_sets_give_what_they_gave_when_played(played):
    def stored(record):
        if record.number < 15:
            return msgspec.json.decode(msgspec.json.encode(record), type=type(record))
        return record

    resumed = played("campaign", pick(7), pick(3), sets=30, edit=stored)
    assert resumed == played("campaign", pick(7), pick(3), sets=30)


def test_a_test_ends_for_identical_bots_and_goes_on_for_similar_ones(played):
    def rarely_wrong(legal, rng, number):
        return "no" if number % 900 == 899 else "yes"

    game, stop = Quiz(10_000, right=1), Stop("normalised", -1, 1)
    same = played(game, at_random, at_random, sets=10_000, stop=stop)
    assert (same.sets, same.test.accepted) == (LEVEL_SETS, None)
    assert "played identically" in same.verdict
    assert "play identically" in same.warnings[0]
    similar = played(game, pick(0), rarely_wrong, sets=LEVEL_SETS + 1, stop=stop)
    assert (similar.sets, similar.warnings) == (LEVEL_SETS + 1, [])


def test_bots_that_tie_by_other_moves_are_not_called_identical(played):
    summary = played("pennies", pick(0), at_random, sets=50, edit=tie)
    assert summary.verdict == "No difference: the bots scored the same on every set."


def tie(record):
    for leg in record.legs:
        leg.payoffs = [0.0, 0.0]
    return record


def test_the_command_claims_nothing_for_bots_that_repeat(cli, tmp_path):
    (bot := tmp_path / "fixed.py").write_text(
        "from arena import Bot\n"
        "class Fixed(Bot):\n"
        "    def __init__(self, pick: int = 0): self.pick = pick\n"
        "    def act(self, turn): return turn.legal[self.pick % len(turn.legal)]\n"
    )
    bots = [f"{bot}:pick=7", f"{bot}:pick=3", "--workers", 1]
    result = json.loads(cli("match", "campaign", *bots, "--sprt", 0, 5, "--json").stdout)
    assert (result["test"]["accepted"], result["sets"]) == (None, repeats.MIN_REPLAYS + 1)
    assert "repeat their games" in result["warnings"][0]
