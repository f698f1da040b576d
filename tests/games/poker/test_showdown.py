from fractions import Fraction
from itertools import combinations
from random import Random

import pytest
from pokerkit import OmahaEightOrBetterLowHand, OmahaHoldemHand, StandardHighHand

from arena.games.poker.cards import DECK
from arena.games.poker.rules import PARTS, split_pot
from arena.games.poker.tables import BANDS, FLUSH, HIGH, LOW, LOW_MASK, WIDTH, hand_values
from arena.games.poker.variants import Holdem, Leduc, Omaha8

DECKS = {
    "full": DECK,
    "two suits": [card for card in DECK if card[1] in "hs"],
    "low cards": [card for card in DECK if card[0] in "A23458"],
}


def oracle_shares(game, holes, board):
    omaha = game.hole_size == 4
    sides = [OmahaHoldemHand, OmahaEightOrBetterLowHand] if omaha else [StandardHighHand]
    hands = [[s.from_game_or_none("".join(h), "".join(board)) for h in holes] for s in sides]
    hands = [side for side in hands if any(hand is not None for hand in side)]
    shares = [Fraction(0)] * len(holes)
    for side in hands:
        best = max(hand for hand in side if hand is not None)
        winners = [seat for seat, hand in enumerate(side) if hand is not None and hand == best]
        for seat in winners:
            shares[seat] += Fraction(1, len(hands) * len(winners))
    return shares


def shares(game, holes, board):
    return [Fraction(sum(parts), PARTS) for parts in split_pot(game.values(holes, board))]


@pytest.mark.parametrize("game", [Omaha8(), Holdem()], ids=["omaha8", "holdem"])
@pytest.mark.parametrize("deck", DECKS)
def test_showdowns_agree_with_pokerkit(game, deck):
    rng, size = Random(deck), game.hole_size
    for _ in range(60):
        cards = rng.sample(DECKS[deck], 5 + size * rng.randint(2, 4))
        board, holes = cards[:5], [cards[i : i + size] for i in range(5, len(cards), size)]
        assert shares(game, holes, board) == oracle_shares(game, holes, board), (holes, board)


def test_there_are_7462_high_hands_and_56_lows():
    values = hand_values()
    assert len(set(values.values())) == 7462
    flushes = {value for (_, suited), value in values.items() if suited}
    starts = [first for first, _ in BANDS]
    assert flushes == {*range(starts[1], starts[2]), *range(starts[3], 7463)}
    assert len(set(Omaha8()._showdown.table[LOW:].tolist()) - {0}) == 56


@pytest.mark.parametrize("game", [Omaha8(), Holdem()], ids=["omaha8", "holdem"])
def test_no_band_of_bytes_overflows_into_the_next(game):
    table = game._showdown.table
    highs = table[HIGH:FLUSH].reshape(-1, WIDTH)[:, :LOW_MASK]
    plain, flushes = set(highs.ravel().tolist()), set(table[FLUSH:LOW].tolist())
    assert plain & flushes <= {0}
    assert not {start - 1 for _, start in BANDS[1:]} & (plain | flushes)


@pytest.mark.parametrize("known", [3, 4, 5])
def test_prospects_are_exact_from_the_flop_on(known):
    game = Omaha8()
    deal = game.deal(Random(known), 4)
    holes, dead, board = deal["hole"][:3], deal["hole"][3], deal["board"][:known]
    rest = [c for c in DECK if c not in {*board, *dead, *holes[0], *holes[1], *holes[2]}]
    every = [shares(game, holes, [*board, *more]) for more in combinations(rest, 5 - known)]
    expected = [float(sum(column) / len(every)) for column in zip(*every)]
    assert game.prospects(holes, board, dead, 0) == pytest.approx(expected, abs=1e-12)


def test_preflop_prospects_are_unbiased():
    game, holes = Holdem(), [["As", "Ah"], ["Kd", "Kc"]]
    mean = sum(game.prospects(holes, [], [], seed)[0] for seed in range(300)) / 300
    assert mean == pytest.approx(0.8126, abs=0.002)


def test_leduc_luck_has_mean_zero_over_the_board_card():
    game, total = Leduc(), []
    for card in ("Qs", "Ks", "Ah", "As"):
        hand = game.start({"hole": [["Qh"], ["Kh"]], "board": [card]}, 2)
        for action in ("raise", "call", "call", "call"):
            hand.push(action)
        total.append(game.luck_terms(hand, Random(0), {}).board[0])
    assert total == [4.5, -1.5, -1.5, -1.5]
