from random import Random

import numpy as np
import pytest

import arena
from arena.games.poker.cards import pack
from arena.games.poker.variants import Holdem, Omaha8
from bots.mcraise.adaptive.choosers import Bandit, Likelihood, Outcome
from bots.mcraise.adaptive.moves import ACTION, STAGE, moves_by_seat
from bots.mcraise.adaptive.player import McRaiseAdaptive, action_values
from bots.mcraise.adaptive.pool import POOL, STAGES, STYLES, USUAL, probabilities
from bots.mcraise.adaptive.ranges import graded
from bots.mcraise.mcts.betting import CALL, FOLD, RAISE
from protocol.turns import Event, Turn

GAME = Omaha8()
NUTS, LOST = ["As", "2s", "Kh", "Qd"], ["Jh", "Jd", "Tc", "9h"]
BOARD = ["3s", "4s", "5s", "Kd", "8c"]
FOLDS = (2.0, 2.0, 40.0, 0.0, 1.0, 0.0)


def values(hole, board, betting, style, seat=0):
    """Return the values against a model, which never errs if it is given by name."""
    model = (*STYLES[style][:5], 0.0) if isinstance(style, str) else style
    view = {"hole": hole, "board": board, "betting": betting}
    return action_values(view, seat, [np.tile(model, (STAGES, 1))] * 2, 512, 1)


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
    return chooser.models


def grade_of(view):
    return graded(4, np.array([pack(view["hole"])]), view["board"], 7).grades[-1, 0]


def test_moves_are_filed_by_seat_and_stage():
    first, second = moves_by_seat("rrc/crf", 2)
    assert first[:, [STAGE, ACTION]].tolist() == [[1, RAISE], [3, CALL], [4, FOLD]]
    assert second[:, [STAGE, ACTION]].tolist() == [[0, RAISE], [2, CALL], [3, RAISE]]


def test_it_plans_the_whole_round():
    """Against a raiser the nuts get four bets in, and a lost hand bets only to fold later."""
    assert values(NUTS, BOARD, "cc/cc/cc/", "raises")["raise"] == pytest.approx(10, abs=0.5)
    lost = values(LOST, BOARD, "cc/cc/cc/", "raises")
    assert (lost["call"], lost["raise"]) == pytest.approx((0, -2), abs=0.01)


def test_it_bluffs_only_a_model_that_folds():
    assert values(LOST, BOARD, "cc/cc/cc/", FOLDS)["raise"] == pytest.approx(2)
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

    models = learnt(policy, 60)
    assert models[[3, 6, 9], 0] == pytest.approx([0.44, 0.44, 0.76], abs=0.07)


def test_it_learns_from_hands_that_are_never_shown():
    models = learnt(lambda view, legal: legal[0] if view["board"] else "call", 20, raiser)
    before, after = (probabilities(m, 30, 0.2, 0.5, True)[0] for m in (POOL[USUAL], models[4]))
    assert before < 0.1 and after > 0.5


def test_the_bandit_settles_on_the_style_that_pays():
    bandit, rng, best = Bandit(), Random(1), []
    for _ in range(300):
        best.append((bandit.models == POOL[list(STYLES).index("raises")]).all())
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
