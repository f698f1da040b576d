"""Hand strength: a hand's share of the pot against one random hand, ignoring the betting.

The a-priori strength, before any board card, is looked up. On a board it is estimated for many
hands at once, over a few completions of the board and random rivals, which all the hands share.
"""

from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from arena.games.poker.dealing import Ints, deck_without, draw, noise
from arena.games.poker.evaluator import (
    card_at,
    cards_mask,
    duel,
    evaluate,
    load_table,
    read_board,
    read_hand,
)
from arena.games.poker.tables import OMAHA, Table
from arena.kernels.jit import cached_array, kernel, leaf

Shares = NDArray[np.float32]
PREFLOP_SAMPLES = 3000
RUNOUTS = 8
RIVALS = 16
"""On each completion of the board."""
RIVER_RIVALS = 64


@leaf
def hand_index(size: int, cards: int) -> int:
    """Return a hand's place among all hands of its size, in colexicographic order."""
    a, b = card_at(cards, 0), card_at(cards, 1)
    a, b = min(a, b), max(a, b)
    if size != OMAHA:
        return a + b * (b - 1) // 2
    c, d = card_at(cards, 2), card_at(cards, 3)
    c, d = min(c, d), max(c, d)
    a, c = min(a, c), max(a, c)
    b, d = min(b, d), max(b, d)
    b, c = min(b, c), max(b, c)
    return a + b * (b - 1) // 2 + c * (c - 1) * (c - 2) // 6 + d * (d - 1) * (d - 2) * (d - 3) // 24


@kernel
def share_before_flop(table: Table, size: int, hole: int, samples: int) -> float:
    """Return a hand's mean share against a random hand on a random board."""
    deck, hand, quarters = deck_without(cards_mask(hole, size)), read_hand(table, size, hole), 0
    for sample in range(samples):
        board = read_board(table, draw(deck, 0, 5, noise(hole, 2 * sample)))
        rival = read_hand(table, size, draw(deck, 5, size, noise(hole, 2 * sample + 1)))
        quarters += duel(*evaluate(table, size, hand, board), *evaluate(table, size, rival, board))
    return quarters / (4 * samples)


@cache
def preflop_strengths(size: int) -> Shares:
    """Return every hand's strength before the flop, by ``hand_index``."""

    def build() -> Shares:
        hands = np.array(list(combinations(range(52), size)))
        hands = hands[np.lexsort(hands.T)]
        # Hands that differ only by a renaming of the suits are sampled once.
        suits = np.sort([((hands % 4 == suit) << hands // 4).sum(1) for suit in range(4)], axis=0)
        _, examples, kinds = np.unique(
            2 ** (13 * np.arange(4)) @ suits, return_index=True, return_inverse=True
        )
        packed, table = hands[examples] @ 256 ** np.arange(size), load_table(size)
        shares = [share_before_flop(table, size, hole, PREFLOP_SAMPLES) for hole in packed.tolist()]
        return np.array(shares, np.float32)[kinds]

    return cached_array(__name__, f"preflop-{size}", build)


@kernel
def rate_hands(
    table: Table,
    preflop: Shares,
    size: int,
    holes: Ints,
    board: int,
    known: int,
    seed: int,
    strengths: Shares,
) -> None:
    """Fill in each hand's strength when only the first ``known`` cards of a board are showing."""
    count = len(holes)
    if known == 0:
        for i in range(count):
            strengths[i] = preflop[hand_index(size, holes[i])]
        return
    showing = board & ((1 << 8 * known) - 1)
    deck = deck_without(cards_mask(showing, known))
    runouts, rivals = (1, RIVER_RIVALS) if known == 5 else (RUNOUTS, RIVALS)
    hands, masks = np.empty(count, np.int64), np.empty(count, np.int64)
    highs, lows = np.empty(count, np.int16), np.empty(count, np.int16)
    quarters, duels = np.empty(count, np.int16), np.empty(count, np.int16)
    for i in range(count):
        hands[i], masks[i] = read_hand(table, size, holes[i]), cards_mask(holes[i], size)
        strengths[i] = duels[i] = 0
    for runout in range(runouts):
        bits = noise(seed, runout)
        rest = draw(deck, 0, 5 - known, bits)
        final, taken = read_board(table, showing | rest << 8 * known), cards_mask(rest, 5 - known)
        for i in range(count):
            highs[i], lows[i] = evaluate(table, size, hands[i], final)
            quarters[i] = 0
        for rival in range(rivals):
            hole = draw(deck, 5 - known, size, noise(bits, rival))
            high, low = evaluate(table, size, read_hand(table, size, hole), final)
            high16, low16 = np.int16(high), np.int16(low)  # Narrow, so that the loop vectorises.
            for i in range(count):
                quarters[i] += duel(highs[i], lows[i], high16, low16)  # type: ignore[arg-type]
        for i in range(count):
            possible = masks[i] & taken == 0
            strengths[i] += quarters[i] * possible
            duels[i] += rivals * possible
    for i in range(count):
        strengths[i] = strengths[i] / (4 * duels[i]) if duels[i] else 0.5
