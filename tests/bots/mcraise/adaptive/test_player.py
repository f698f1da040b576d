from random import Random

import numpy as np
import pytest

import arena
from arena.games.poker.cards import pack
from arena.games.poker.variants import Holdem, Omaha8
from bots.mcraise.adaptive.choosers import Bandit, Likelihood, Outcome
from bots.mcraise.adaptive.moves import QUESTION, STAGE, YES, answers_by_seat, hand_chances
from bots.mcraise.adaptive.player import McRaiseAdaptive, action_values
from bots.mcraise.adaptive.pool import (
    RAISING,
    STAYING,
    STYLES,
    THRESHOLD,
    USUAL,
    blind,
    chance_of_yes,
    model_of,
)
from bots.mcraise.adaptive.ranges import graded
from protocol.turns import Event, Turn

GAME = Omaha8()
NUTS, LOST = ["As", "2s", "Kh", "Qd"], ["Jh", "Jd", "Tc", "9h"]
BOARD = ["3s", "4s", "5s", "Kd", "8c"]
NEVER, ALWAYS = 1e-9, 1 - 1e-9
SURE = {
    "calls": (blind(ALWAYS), blind(NEVER)),
    "raises": (blind(ALWAYS), blind(ALWAYS)),
    "folds": (blind(NEVER), blind(NEVER)),
}
"""Styles that all but never slip."""


def values(hole, board, betting, style, seat=0):
    model = model_of((STYLES | SURE)[style]) if isinstance(style, str) else style
    view = {"hole": hole, "board": board, "betting": betting}
    return action_values(view, seat, [model] * 2, 512, 1)


def raiser(view, legal):
    return legal[-1]


def caller(view, legal):
    return "call"


def ended(policies, rng):
    hand = GAME.start(GAME.deal(rng, len(policies)), len(policies))
    while hand.to_act:
        (seat,) = hand.to_act
        hand.push(policies[seat](hand.view(seat), hand.legal(seat)))
    return hand


def learnt(policy, hands, own=caller):
    chooser, rng = Likelihood(), Random(1)
    for _ in range(hands):
        chooser.learn(1, Outcome(ended([own, policy], rng).view(0), 0.0))
    return chooser.model


def grade_of(view):
    return graded(4, np.array([pack(view["hole"])]), view["board"], 7).grades[-1, 0]


def filed(betting):
    return [each[:, [QUESTION, STAGE, YES]].tolist() for each in answers_by_seat(betting, 2)]


def test_answers_are_filed_by_seat_question_and_stage():
    first, second = filed("rrc/crf")
    assert first == [[STAYING, 1, 1], [RAISING, 1, 1], [RAISING, 15, 0], [STAYING, 16, 0]]
    assert second == [
        [STAYING, 0, 1],
        [RAISING, 0, 1],
        [STAYING, 14, 1],
        [RAISING, 14, 0],
        [RAISING, 15, 1],
    ]


def test_a_move_answers_only_what_was_open():
    assert filed("rrrc")[0][-1] == [STAYING, 14, 1]  # No raise was left.
    assert filed("cf")[0] == []  # A forfeit, where checking was free.


def test_it_plans_the_whole_round():
    """Against a raiser the nuts get four bets in, and a lost hand bets only to fold later."""
    assert values(NUTS, BOARD, "cc/cc/cc/", "raises")["raise"] == pytest.approx(10, abs=0.5)
    lost = values(LOST, BOARD, "cc/cc/cc/", "raises")
    assert (lost["call"], lost["raise"]) == pytest.approx((0, -2), abs=0.01)


def test_it_bluffs_only_a_model_that_folds():
    assert values(LOST, BOARD, "cc/cc/cc/", "folds")["raise"] == pytest.approx(2)
    called = values(LOST, BOARD, "cc/cc/cc/", "calls")
    assert called["raise"] < called["call"]


def test_calling_and_raising_differ_by_no_luck_against_a_caller():
    found = values(["Ah", "7d", "9c", "9h"], BOARD, "cc/cc/cc/", "calls")
    share = found["call"] / 2
    assert 0.1 < share < 0.9 and found["raise"] == pytest.approx(6 * share - 2)


def test_the_rollouts_fear_raises_only_if_the_model_means_them():
    hole, flop = ["Ah", "3d", "Kc", "9h"], ["Ks", "7d", "4c"]
    wild, tight = (values(hole, flop, "rc/cr", style)["call"] for style in ("raises", "tight"))
    called = values(hole, flop, "rc/cr", "calls")["call"]
    assert wild > called + 2 > tight + 2  # It must go on raising into the raiser to win so much.


def test_the_likelihood_finds_a_threshold_for_each_round():
    def policy(view, legal):
        return "raise" if grade_of(view) >= (38 if len(view["board"]) == 5 else 22) else "call"

    found = learnt(policy, 100)[RAISING, [3, 18, 21], THRESHOLD]
    assert found == pytest.approx([0.44, 0.44, 0.76], abs=0.07)


def test_a_player_who_raises_at_random_is_not_taken_to_fold():
    rng = Random(2)
    model = learnt(lambda view, legal: legal[-1] if rng.random() < 0.3 else "call", 60, raiser)
    assert min(chance_of_yes(rule, 10, 0.2, 0.5) for rule in model[STAYING]) > 0.95
    lost = values(LOST, BOARD, "cc/cc/cc/", model)
    assert lost["raise"] < lost["call"] - 1.5


def test_raises_that_come_of_one_mood_are_not_each_taken_for_strength():
    def moody(view, legal):
        return legal[-1] if Random(str(view["hole"])).random() < 0.4 else "call"

    model, weak_and_strong = learnt(moody, 100), np.tile(np.uint8([10, 40]), (4, 1))
    for betting in ("rc/crc/crc/cr", "cc/cc/cc/cc"):
        chances = hand_chances(model, answers_by_seat(betting, 2)[1], weak_and_strong)
        assert chances[-3:].min() > 0.8  # With either hand, it goes on as it began.


def test_it_learns_from_hands_that_are_never_shown():
    model = learnt(lambda view, legal: legal[0] if view["board"] else "call", 20, raiser)
    before, after = (
        chance_of_yes(m[STAYING, 4], 30, 0.2, 0.5) for m in (model_of(STYLES[USUAL]), model)
    )
    assert before > 0.9 and after < 0.5


def test_the_bandit_settles_on_the_style_that_pays():
    bandit, rng, best = Bandit(), Random(1), []
    for _ in range(300):
        best.append((bandit.model == model_of(STYLES["raises"])).all())
        bandit.learn(1, Outcome({}, rng.gauss(2 * best[-1], 2)))
    assert sum(best[-100:]) > 80


def test_each_opponent_of_each_match_has_models_of_its_own():
    bot, rng, policies = McRaiseAdaptive(), Random(1), [caller, raiser, caller]
    for number in range(12):
        entrants = [(seat + number) % 3 for seat in range(3)]
        hand, seat = ended([policies[each] for each in entrants], rng), entrants.index(0)
        bot.observe(Event("omaha8", number, seat, hand.view(seat), hand.payoffs, 5, entrants))

    def value_against(match, entrant):
        view = {"hole": NUTS, "board": BOARD, "betting": "rc/crc/crc/", "spent": [5, 5]}
        bot.observe(Event("omaha8", 99, 0, view, None, match, [0, entrant]))
        bot.act(turn := Turn(0, "omaha8", 99, 0, view, ["call", "raise"], {"deals": 64}, 1, 0))
        return turn.info["values"]["raise"]

    assert value_against(5, 1) > value_against(5, 2) + 2
    assert value_against(6, 1) == value_against(6, 2) != value_against(5, 2)


@pytest.mark.parametrize(("game", "players"), [(GAME, 10), (GAME, 3), (Holdem(), 6)])
def test_it_plays_and_learns_at_any_table_through_forfeits(game, players):
    rng, bot, entrants = Random(players), McRaiseAdaptive(), list(range(players))
    for _ in range(3):
        hand = game.start(game.deal(rng, players), players)
        while hand.to_act:
            (seat,) = hand.to_act
            bot.observe(Event("", 0, seat, hand.view(seat), None, 1, entrants))
            turn = Turn(0, "", 0, seat, hand.view(seat), hand.legal(seat), {"deals": 21}, 3, 0)
            assert bot.act(turn) in turn.legal
            assert np.isfinite(list(turn.info["values"].values())).all()
            hand.push(rng.choice([*turn.legal, "call", "call", "fold"]))
        bot.observe(Event("", 0, 0, hand.view(0), hand.payoffs, 1, entrants))


def test_in_the_arena_it_soon_beats_the_raiser():
    bots = "mcraise-adaptive:deals=128", "raiser"
    result = arena.match("omaha8", *bots, games=120, seed=1, luck_adjust=True, workers=1)
    assert result.bots[0].adjusted_mean > 1.5 and result.bots[0].isolated
