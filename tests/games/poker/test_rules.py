import tomllib
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arena.games.poker.betting import ACTIONS
from arena.games.poker.cards import DECK
from arena.games.poker.variants import Holdem, Kuhn, Leduc, Omaha8
from tests.support import DATA, needs_data


def cards(text):
    return [text[i : i + 2] for i in range(0, len(text), 2)]


def play(game, holes, board, letters):
    hand = game.start({"hole": [cards(hole) for hole in holes], "board": cards(board)}, len(holes))
    for letter in letters.replace("/", ""):
        assert ACTIONS[letter] in hand.legal(hand.to_act[0])
        hand.push(ACTIONS[letter])
    return hand


@needs_data
def test_the_acpc_log_is_reproduced():
    lines = (DATA / "acpc" / "heads-up-limit.log").read_text().splitlines()
    hands = [line.split(":") for line in lines if line.startswith("STATE")]
    assert len(hands) == 1000
    for _, _, betting, dealt, chips, _ in hands:
        holes, *board = dealt.split("/")
        hand = play(Holdem(), holes.split("|"), "".join(board), betting)
        assert hand.betting.text == betting
        assert [10 * payoff for payoff in hand.payoffs] == [float(c) for c in chips.split("|")]


@needs_data
@pytest.mark.parametrize("number", range(12, 19))
def test_the_omaha_records_are_reproduced(number):
    record = tomllib.loads((DATA / "phh" / f"omaha8-{number}.phh").read_text())
    steps = [action.split() for action in record["actions"]]
    holes = [cards(step[3]) for step in steps if step[1] == "dh"]
    board = cards("".join(step[2] for step in steps if step[1] == "db"))
    hand = Omaha8().start({"hole": holes, "board": board}, len(holes))
    for player, verb, *_ in steps:
        if action := {"f": "fold", "cc": "call", "cbr": "raise"}.get(verb):
            assert hand.to_act == (int(player[1:]) - 1,)
            hand.push(action)
    stacks = zip(record["starting_stacks"], record["finishing_stacks"])
    assert [p * record["small_bet"] for p in hand.payoffs] == [end - start for start, end in stacks]


def test_heads_up_the_button_opens_and_a_hand_costs_at_most_24():
    hand = play(Holdem(), ["AsAh", "7d2c"], "Ks9h4d4cJs", "")
    assert (hand.to_act, hand.betting.spent) == ((1,), [1, 0.5])
    hand = play(Holdem(), ["AsAh", "7d2c"], "Ks9h4d4cJs", "rrrc/rrrrc/rrrrc/rrrr")
    assert hand.legal(0) == ("fold", "call")
    hand.push("call")
    assert hand.payoffs == [24, -24]


def test_there_is_no_fold_when_checking_is_free():
    assert play(Holdem(), ["AsAh", "7d2c"], "Ks9h4d4cJs", "c").legal(0) == ("call", "raise")


def test_a_shared_low_quarters_the_pot():
    hand = play(Omaha8(), ["As2sKdKh", "Ah2hQdJc"], "3c4d8hKsTc", "cc/cc/cc/cc")
    assert hand.payoffs == [0.5, -0.5]


def test_thirds_of_a_pot_are_exact():
    hand = play(Holdem(), ["2c3c", "2d3d", "2h3h", "4c4d"], "AsKsQsJsTs", "ccfc/ccc/ccc/ccc")
    assert hand.payoffs == [-0.5, *[float(Fraction(1, 6))] * 3]


def test_the_research_games():
    assert play(Leduc(), ["Qh", "As"], "Qs", "rrc/rrc").payoffs == [13, -13]
    assert play(Leduc(), ["Kh", "Ks"], "Qs", "cc/crc").payoffs == [0, 0]
    assert play(Kuhn(), ["Qs", "Ks"], "", "crf").payoffs == [-1, 1]
    assert play(Kuhn(), ["Qs", "Ks"], "", "r").legal(1) == ("fold", "call")


@given(st.sampled_from([Omaha8(), Holdem()]), st.integers(2, 10), st.randoms(use_true_random=True))
def test_any_hand_conserves_money_and_luck(game, players, rng):
    deal = game.deal(rng, players)
    dealt = [*deal["board"], *(card for hole in deal["hole"] for card in hole)]
    assert len(set(dealt) & set(DECK)) == 5 + players * game.hole_size
    hand = game.start(deal, players)
    while hand.to_act:
        assert not hand.betting.folded[hand.to_act[0]]
        hand.push(rng.choice(hand.legal(hand.to_act[0])))
    assert sum(hand.payoffs) == pytest.approx(0, abs=1e-9)
    assert sum(game.luck(hand, rng, {})) == pytest.approx(0, abs=1e-9)
    for payoff, spent, folded in zip(hand.payoffs, hand.betting.spent, hand.betting.folded):
        assert -24 <= -spent <= payoff
        assert payoff == -spent or not folded
