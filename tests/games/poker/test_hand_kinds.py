from itertools import combinations
from random import Random

from arena.games.poker.cards import DECK
from arena.games.poker.hand_kinds import KINDS, has_low, kind_of, omaha_kind


def test_an_omaha_hand_is_the_best_of_two_and_three_cards():
    rng, seen = Random(1), set()
    for _ in range(400):
        cards = rng.sample(DECK, rng.choice([7, 8, 9]))
        hole, board = cards[:4], cards[4:]
        fives = [[*a, *b] for a in combinations(hole, 2) for b in combinations(board, 3)]
        assert omaha_kind(hole, board) == max(map(kind_of, fives), key=KINDS.index)
        lows = [{card[0] for card in five} & set("A2345678") for five in fives]
        assert has_low(hole, board) == any(len(low) == 5 for low in lows)
        seen.add(omaha_kind(hole, board))
    assert seen == set(KINDS)


def test_a_hand_has_a_kind_before_the_flop():
    assert [kind_of(["As", "Ad"]), kind_of(["As", "Kd"])] == ["pair", "high card"]
    assert omaha_kind(["As", "Ad", "Ac", "2c"], []) == "pair"


def test_a_straight_flush_is_among_the_best_hands_in_omaha_too():
    assert omaha_kind(["As", "Ks", "2d", "3d"], ["Qs", "Js", "Ts"]) == "full house+"
