from random import Random

import numpy as np
import pytest

from arena.games.poker.betting import ACTIONS
from arena.games.poker.cards import DECK, pack
from arena.games.poker.evaluator import load_table
from arena.games.poker.rules import PARTS, split_pot
from arena.games.poker.variants import Holdem, Omaha8
from bots.mcraise.history import PRESSURE, PRICE, read_history
from bots.mcraise.mcts import betting
from bots.mcraise.mcts.deals import Deals, draw_deals
from bots.mcraise.mcts.player import MODEL, McRaiseMcts, search_values, spread
from bots.mcraise.mcts.playout import pot_share
from bots.mcraise.mcts.search import ROOT, Constants, Tree, search
from bots.mcraise.model import action_probabilities
from bots.mcraise.sampling import GRADES
from bots.mcraise.strength import preflop_strengths
from protocol.params import defaults
from protocol.turns import Turn

PARAMS = defaults(McRaiseMcts.params)
OPPONENT = tuple(PARAMS[name] for name in MODEL)
CODES = {"call": betting.CALL, "raise": betting.RAISE, "fold": betting.FOLD}


def grow(text, deals, seat=0, simulations=4000, **changes):
    root, seats = betting.from_history(read_history(text, 2, seat))
    constants = Constants(*(float((PARAMS | changes)[name]) for name in Constants._fields))
    order, tree = spread(np.ones(len(deals.values)), simulations), Tree.empty(simulations, 6)
    model = tuple((PARAMS | changes)[name] for name in MODEL)
    search(constants, model, deals, order, root, seats, seats.copy(), 1, tree)
    return tree


def made_up(own_grades, other_grades, wins):
    """Heads-up deals for seat 0, with no low, whose grades stay the same in every round."""
    deals = Deals.empty(2, len(wins))
    deals.grades[:] = [own_grades, other_grades]
    deals.values[:] = [[[1 + 2 * won, 0], [2, 0]] for won in wins]
    return deals


def drawn(hole, board, players=2, searcher=0, count=64):
    deals, size = Deals.empty(players, count), len(hole)
    table, preflop = load_table(size), preflop_strengths(size)
    draw_deals(table, preflop, size, searcher, pack(hole), pack(board), len(board), 5, deals)
    return deals


@pytest.mark.parametrize("players", [2, 3, 6, 10])
def test_the_compiled_betting_follows_the_rules(players):
    rng = Random(players)
    for _ in range(20):
        text = ""
        spot, seats = betting.from_history(read_history(text, players, 0))
        while (now := read_history(text, players, 0).betting).actor >= 0:
            expected = now.actor, now.round, now.level, sum(now.spent), now.raises_left
            assert spot == (*expected, now.waiting, now.active)
            action = rng.choice(now.choices())
            text += action[0]
            seen = read_history(text, players, (now.actor + 1) % players).evidence
            if action != "fold" and len(now.choices()) > 1:
                situations = seen[:, [PRICE, PRESSURE]].tolist()
                assert list(betting.price_and_pressure.py_func(spot, seats)) in situations
            spot = betting.bet.py_func(spot, seats, CODES[action])
        assert spot.actor == betting.OVER
        assert seats[:, betting.SPENT].tolist() == now.spent


def test_a_simulated_pot_is_split_as_the_rules_split_it():
    rng = np.random.default_rng(0)
    for _ in range(200):
        values, seats = rng.integers(0, 3, (4, 2)).astype(np.int16), np.zeros((4, 3))
        seats[3, betting.FOLDED] = 1
        shares = [sum(parts) / PARTS for parts in split_pot(values[:3].tolist())]
        ours = [pot_share.py_func(values, seats, player) for player in range(4)]
        assert ours == pytest.approx([*shares, 0])


def test_the_searcher_holds_its_own_cards_in_every_deal():
    hole, board = ["As", "2d", "Kh", "Kc"], ["3s", "4h", "8d", "Ks", "9c"]
    deals = drawn(hole, board, players=3, searcher=1)
    assert (deals.values[:, 1] == Omaha8().values([hole], board)[0]).all()
    assert (deals.values[:, 0] != deals.values[:, 2]).any()
    assert deals.values[:, [0, 2], 0].max() < deals.values[0, 1, 0]  # Nothing beats the top set.


def test_a_grade_knows_nothing_of_later_board_cards():
    hole = ["7h", "7d"]
    lucky, unlucky = (drawn(hole, ["2c", "9d", "Ks", turn]) for turn in ("7s", "Ah"))
    assert (lucky.grades[:2, 0] == unlucky.grades[:2, 0]).all()
    assert (lucky.grades[2, 0] > unlucky.grades[2, 0]).all()


def test_opponents_play_alike_whatever_the_searcher_holds():
    """If they could learn who wins, they would fold to the winner's bet and call the loser's."""
    folds = []
    for wins in (0, 1):
        tree = grow("cc/cc/cc/", made_up([25] * 8, [10] * 8, [wins] * 8), exploration=10)
        raised = tree.children[ROOT, betting.RAISE]
        assert tree.children[raised, betting.FOLD] != ROOT
        # A fold wins the pot of 2. A bet that is called then gains or loses 2.
        mean = tree.means[ROOT, 0, betting.RAISE]
        folds.append((4 - mean) / 2 if wins else (mean + 2) / 4)
    fold, _, raise_ = action_probabilities(OPPONENT, 10.5 / GRADES, 1 / 3, 0.5, True)
    assert folds == pytest.approx([fold, fold], abs=0.02 + 3 * raise_)


def test_the_searcher_cannot_see_the_opponents_grade():
    """The opponent plays at random, and its grade may give away who wins a coin flip."""
    blank, telling = (
        grow("cc/cc/", made_up([25] * 64, grades, [0, 1] * 32), expand_after=20, bluff=1.0).means
        for grades in ([25] * 64, [0, GRADES - 1] * 32)
    )
    assert (blank == telling).all()


def test_the_searcher_profits_from_what_a_later_card_will_tell_it():
    deals = made_up([25] * 64, [22] * 64, [0, 1] * 32)
    blind = grow("cc/cc/", deals, expand_after=20, simulations=20_000).means[ROOT, 0]
    deals.grades[3, 0] = [0, GRADES - 1] * 32
    seeing = grow("cc/cc/", deals, expand_after=20, simulations=20_000).means[ROOT, 0]
    assert seeing.max() > blind.max() + 0.3


def test_the_tree_corrects_the_rollout_policy():
    """The rollout folds a hand with a poor grade. The tree finds that it always wins."""
    deals = made_up([0] * 8, [GRADES - 1] * 8, [1] * 8)
    rollouts, searched = (grow("cc/cc/cc/", deals, expand_after=n) for n in (10**6, 20))
    assert rollouts.means[ROOT, 0].max() < 0.5
    assert searched.means[ROOT, 0].max() > 6


def test_a_last_call_is_valued_by_the_pot_odds():
    tree = grow("cc/cc/cc/rrrr", made_up([25] * 8, [25] * 8, [1, 1, 0, 0, 0, 0, 0, 0]))
    assert tree.visits[ROOT, 0].tolist() == [4000, 0]
    assert tree.means[ROOT, 0, betting.CALL] == pytest.approx(18 / 4 - 2, abs=0.02)


def test_deals_are_played_in_proportion_to_their_weights():
    order = spread(np.array([1.0, 0.0, 3.0, 6.0]), 1000)
    assert np.bincount(order) == pytest.approx([100, 0, 300, 600], abs=2)
    assert np.bincount(order[:50]) == pytest.approx([5, 0, 15, 30], abs=2)


def test_it_reads_the_opponents_betting():
    hole, board = ["9h", "8d"], ["9s", "Kc", "4d", "2h", "Qs"]
    passive, aggressive = (
        search_values(PARAMS, read_history(text, 2, 0), hole, board, 1)["call"] / pot
        for text, pot in [("cc/cc/cc/", 2), ("rc/crc/crc/", 10)]
    )
    assert aggressive < passive / 2


@pytest.mark.parametrize(
    ("hole", "action"), [(["As", "2s", "Kh", "Qd"], "raise"), (["Jh", "Jd", "Tc", "9h"], "fold")]
)
def test_it_raises_the_nuts_and_folds_a_lost_hand(hole, action):
    hand = Omaha8().start({"hole": [hole, DECK[:4]], "board": ["3s", "4s", "5s", "Kd", "8c"]}, 2)
    for letter in "rccrccrccr":
        hand.push(ACTIONS[letter])
    turn = Turn(0, "omaha8", 0, 0, hand.view(0), hand.legal(0), PARAMS, 1, 0)
    assert McRaiseMcts().act(turn) == action
    assert turn.info["values"].keys() == {"fold", "call", "raise"}


@pytest.mark.parametrize(("game", "players"), [(Omaha8(), 10), (Omaha8(), 3), (Holdem(), 6)])
def test_it_plays_any_table_repeatably_anywhere_in_its_ranges(game, players):
    rng, bot = Random(players), McRaiseMcts()
    for _ in range(4):
        ends = {name: p.check(rng.choice([p.low, p.high])) for name, p in bot.params.items()}
        params = ends | {"simulations": rng.choice([10, 300]), "deals": rng.choice([8, 21])}
        hand = game.start(game.deal(rng, players), players)
        while hand.to_act:
            seat = hand.betting.actor
            turns = [
                Turn(0, "", 0, seat, hand.view(seat), hand.legal(seat), params, 3, 0) for _ in "ab"
            ]
            first, second = map(bot.act, turns)
            assert first == second and first in hand.legal(seat)
            assert turns[0].info == turns[1].info
            assert np.isfinite(list(turns[0].info["values"].values())).all()
            hand.push(rng.choice(hand.legal(seat)))
