from hashlib import sha256
from itertools import combinations
from math import comb
from random import Random

import numpy as np
import pytest

from arena.games.poker.betting import ACTIONS, Betting
from arena.games.poker.cards import DECK, pack
from arena.games.poker.evaluator import evaluate, load_table, read_board, read_hand
from arena.games.poker.variants import Holdem, Omaha8
from bots.mcraise.history import read_history
from bots.mcraise.many_boards import evaluate_many
from bots.mcraise.model import action_probabilities, importance_weights
from bots.mcraise.player import McRaise, action_values
from bots.mcraise.sampling import BOARD_SIZES, GRADES, SAMPLES, Sampler, sample_deals
from bots.mcraise.strength import hand_index, preflop_strengths, rate_hands, share_before_flop
from protocol.params import defaults
from protocol.turns import Turn

PARAMS = defaults(McRaise.params)
MODEL = tuple(PARAMS.values())


def turn_of(game, hand, seed=0):
    (seat,) = hand.to_act
    return Turn(0, game, 0, seat, hand.view(seat), hand.legal(seat), PARAMS, seed + seat, 0)


@pytest.mark.parametrize(
    ("hole", "share"), [("As Ah 2s 3h", 0.7259), ("Ks Kh Qs Jh", 0.5317), ("9c 9d 9h 2s", 0.2937)]
)
def test_a_priori_strength_is_the_share_against_a_random_hand(hole, share):
    packed = pack(hole.split())
    assert share_before_flop(load_table(4), 4, packed, 400_000) == pytest.approx(share, abs=0.003)
    assert preflop_strengths(4)[hand_index(4, packed)] == pytest.approx(share, abs=0.025)


def test_every_hand_has_its_own_index():
    rng = Random(0)
    for hole in (rng.sample(DECK, size) for size in [2, 4] * 100):
        ordered = sorted(map(DECK.index, hole))
        assert hand_index(len(hole), pack(hole)) == sum(map(comb, ordered, range(1, 5)))


def test_strength_on_a_board_follows_the_board():
    holes = np.array([pack(hole.split()) for hole in ("7h 7d", "As Ad", "3c 2d")])
    board, strengths = pack(["7s", "7c", "Kd", "9h", "Js"]), np.empty(3, np.float32)
    for known, order in [(0, [2, 0, 1]), (3, [2, 1, 0]), (5, [2, 1, 0])]:
        rate_hands(load_table(2), preflop_strengths(2), 2, holes, board, known, 1, strengths)
        assert list(strengths.argsort()) == order


def test_many_boards_at_once_give_the_values_of_each_alone():
    rng, table = Random(0), load_table(4)
    for _ in range(4):
        deck = rng.sample(DECK, 52)
        boards = [read_board(table, pack(rng.sample(deck[:14], 5))) for _ in range(19)]
        holes = [pack(rng.sample(deck[14:], 4)) for _ in range(70)]
        found = np.stack(evaluate_many(table, 4, np.array(holes), np.array(boards)), axis=2)
        hands = [read_hand(table, 4, hole) for hole in holes]
        alone = [[list(evaluate(table, 4, hand, board)) for hand in hands] for board in boards]
        assert found[:, :70].tolist() == alone


@pytest.mark.parametrize(
    ("size", "reads_board", "released"),
    [(4, False, "46b06b0c75b5"), (4, True, "edc1de0deb3a"), (2, True, "4c0f2ac706e1")],
)
def test_the_samples_are_those_of_release_1(size, reads_board, released):
    sampler, rng, digest = Sampler(SAMPLES, reads_board), Random(1), sha256()
    for seed in range(200):
        cards, round_ = rng.sample(DECK, 9), seed % 4
        hole, board = pack(cards[:size]), pack(cards[4 : 4 + BOARD_SIZES[round_]])
        for part in sampler.draw(size, hole, board, round_, 1 + seed % 3, seed):
            digest.update(part.tobytes())
    assert digest.hexdigest()[:12] == released


def test_sampled_deals_are_possible_and_scored_as_the_rules_score_them():
    game, hole, board = Omaha8(), ["As", "2d", "Kh", "9c"], ["3s", "4h", "8d", "Ks", "2c"]
    holes, shares = np.empty((3, 200), np.int64), np.empty(200, np.float32)
    sample_deals(load_table(4), 4, pack(hole), pack(board), 5, 1, holes, shares)
    for packed, share in zip(holes.T.tolist(), shares):
        others = [[DECK[card] for card in each.to_bytes(4, "little")] for each in packed]
        assert len({*hole, *board, *others[0], *others[1], *others[2]}) == 21
        assert share == pytest.approx(game.prospects([hole, *others], board, [], 0)[0])


def test_the_weights_are_equation_14():
    evidence = read_history("rrcc/crrcc/", 3, 2).evidence
    grades = np.random.default_rng(0).integers(GRADES, size=(3, 2, 40), dtype=np.uint8)
    expected = np.ones(40)
    for round_, opponent in {(int(row[0]), int(row[1])) for row in evidence}:
        ratios = []
        for *where, raised, may_raise, price, pressure in evidence:
            if where == [round_, opponent]:
                strengths = (grades[round_, opponent] + 0.5) / GRADES
                q = [
                    action_probabilities(MODEL, s, price, pressure, may_raise > 0)
                    for s in strengths
                ]
                assert np.sum(q, axis=1) == pytest.approx(1)
                chosen = np.array(q)[:, 1 + int(raised)]
                ratios.append(chosen / chosen.mean())
        expected *= np.mean(ratios, axis=0)
    assert len(evidence) == 6
    assert importance_weights(MODEL, evidence, grades) == pytest.approx(expected)


def test_action_values_assume_that_everyone_then_checks():
    betting = Betting(Omaha8.stakes, 4)
    for letter in "rfc":
        betting.bet(ACTIONS[letter])
    assert action_values(betting, 0.5) == {"fold": 0, "call": 0.5 * 6 - 1, "raise": 0.5 * 9 - 2}


def test_raises_make_the_opponents_hand_look_stronger():
    bot, shares = McRaise(samples=5000), []
    for action in ("call", "raise"):
        hand = Holdem().start({"hole": [["Kd", "8c"], ["2c", "2d"]], "board": []}, 2)
        hand.push(action)
        turn = turn_of("holdem", hand)
        shares.append(bot.share(turn, bot.history(turn)))
    assert shares[0] > shares[1] + 0.03


@pytest.mark.parametrize(("name", "game"), [("omaha8", Omaha8()), ("holdem", Holdem())])
@pytest.mark.parametrize(("players", "reads_board"), [(2, False), (3, True), (10, False)])
def test_it_beats_callers_at_any_table(name, game, players, reads_board):
    bot, rng, won = McRaise(samples=100, reads_board=reads_board), Random(3), 0.0
    bot.prepare(name, {})
    for number in range(400 // players):
        deal = game.deal(rng, players)
        for seat in range(players):
            hand = game.start(deal, players)
            while hand.to_act:
                turn = turn_of(name, hand, 10 * number)
                hand.push(action := bot.act(turn) if turn.seat == seat else "call")
                assert action in turn.legal
            won += hand.payoffs[seat]
    assert won > 100


def test_preflop_strengths_average_a_half():
    assert len(preflop_strengths(2)) == len(list(combinations(DECK, 2)))
    assert preflop_strengths(2).mean() == pytest.approx(0.5, abs=0.003)
