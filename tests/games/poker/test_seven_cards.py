import subprocess
import sys
from itertools import pairwise
from random import Random

from phevaluator import evaluate_cards

from arena.games.poker.cards import DECK, pack
from arena.games.poker.seven_cards import best_five, card_bits
from arena.games.poker.showdown import showdown

DECKS = [DECK, DECK[:20] + DECK[-4:], DECK[::2], DECK[-24:]]
"""The short ones bring up the rare hands."""


def test_hands_are_ordered_as_phevaluator_orders_them():
    rng = Random(1)
    hands = [rng.sample(deck, 7) for deck in DECKS for _ in range(8000)]
    pairs = sorted({(best_five(card_bits(hand)), -evaluate_cards(*hand)) for hand in hands})
    assert {ours >> 26 for ours, _ in pairs} == set(range(9))
    assert all(a[0] < b[0] and a[1] < b[1] for a, b in pairwise(pairs))


def test_the_compiled_evaluator_picks_the_same_winners():
    rng, compiled = Random(2), showdown(2).value
    for cards in (rng.sample(deck, 9) for deck in DECKS for _ in range(2000)):
        board, holes = cards[4:], (cards[:2], cards[2:4])
        a, b = (best_five(card_bits(hole + board)) for hole in holes)
        c, d = (compiled(pack(hole), pack(board)) for hole in holes)
        assert (a > b, a == b) == (c > d, c == d)


def test_a_match_of_holdem_loads_no_numba():
    play = "import arena, sys; arena.match('holdem', 'caller', 'caller', games=4)"
    said = subprocess.check_output([sys.executable, "-c", f"{play}; print('numba' in sys.modules)"])
    assert said.strip() == b"False"
