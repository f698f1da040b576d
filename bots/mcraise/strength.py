"""Hand strength: a hand's share of the pot against one random hand, ignoring the betting.

The a-priori strength, before any board card, is looked up. On a board it is estimated for many
hands at once, over a few completions of the board and random rivals, which all the hands share.
"""

from functools import cache
from itertools import combinations
from typing import Any, NamedTuple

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
from arena.kernels.jit import cached_array, inlined, kernel, leaf
from bots.mcraise.many_boards import Values, evaluate_many

Shares = NDArray[np.float32]
PREFLOP_SAMPLES = 3000
RUNOUTS = 8
RIVALS = 16
"""On each completion of the board."""
RIVER_RIVALS = 64


class Runouts(NamedTuple):
    """Completions of a board, and the random hands that are to be met on each."""

    finals: Ints
    """The five cards, as ``read_board`` prepares them."""
    taken: Ints
    """The mask of the cards that complete it."""
    highs: Values
    lows: Values
    """The rivals' values, by completion and rival."""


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
def look_up_hands(by_hand: NDArray[Any], size: int, holes: Ints, found: NDArray[Any]) -> None:
    """Fill in each hand's entry of a table that is ordered by ``hand_index``."""
    places = np.empty(len(holes), np.uint32)
    for i in range(len(holes)):  # Apart from the lookups, so that it vectorises.
        places[i] = hand_index(size, holes[i])
    for i in range(len(holes)):
        found[i] = by_hand[places[i]]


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
def draw_runouts(
    table: Table, size: int, board: int, known: int, runouts: int, rivals: int, seed: int
) -> Runouts:
    """Complete the first ``known`` cards of a board in several ways, and deal rivals on each."""
    showing = board & ((1 << 8 * known) - 1)
    deck = deck_without(cards_mask(showing, known))
    finals, taken = np.empty(runouts, np.int64), np.empty(runouts, np.int64)
    holes = np.empty((runouts, rivals), np.int64)
    for runout in range(runouts):
        bits = noise(seed, runout)
        rest = draw(deck, 0, 5 - known, bits)
        finals[runout] = read_board(table, showing | rest << 8 * known)
        taken[runout] = cards_mask(rest, 5 - known)
        for rival in range(rivals):
            holes[runout, rival] = draw(deck, 5 - known, size, noise(bits, rival))
    highs, lows = np.empty((runouts, rivals), np.uint8), np.empty((runouts, rivals), np.uint8)
    for runout in range(runouts):
        for rival in range(rivals):
            hand = read_hand(table, size, holes[runout, rival])
            highs[runout, rival], lows[runout, rival] = evaluate(table, size, hand, finals[runout])
    return Runouts(finals, taken, highs, lows)


@inlined
def add_duels(highs: Values, lows: Values, high: int, low: int, quarters: Values) -> None:
    """Add what each hand wins against one rival."""
    for i in range(len(quarters)):
        quarters[i] += duel(highs[i], lows[i], high, low)


@kernel
def rate_on_runouts(table: Table, size: int, holes: Ints, runouts: Runouts, rated: Shares) -> None:
    """Fill in each hand's mean share against the rivals, on the runouts that its cards allow."""
    count, rivals = len(holes), runouts.highs.shape[1]
    highs, lows = evaluate_many(table, size, holes, runouts.finals)
    masks, won = np.empty(count, np.int64), np.empty(highs.shape[1], np.uint8)
    quarters, duels = np.zeros(count, np.int32), np.zeros(count, np.int32)
    for i in range(count):
        masks[i] = cards_mask(holes[i], size)
    for runout, taken in enumerate(runouts.taken):
        for first in range(0, rivals, RIVALS):  # So few that a byte holds what is won.
            won[:], last = 0, min(first + RIVALS, rivals)
            for rival in range(first, last):
                high, low = runouts.highs[runout, rival], runouts.lows[runout, rival]
                add_duels(highs[runout], lows[runout], high, low, won)
            for i in range(count):
                possible = masks[i] & taken == 0
                quarters[i] += won[i] * possible
                duels[i] += (last - first) * possible
    for i in range(count):
        rated[i] = quarters[i] / (4 * duels[i]) if duels[i] else 0.5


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
    if known:
        count, rivals = (1, RIVER_RIVALS) if known == 5 else (RUNOUTS, RIVALS)
        runouts = draw_runouts(table, size, board, known, count, rivals, seed)
        rate_on_runouts(table, size, holes, runouts, strengths)
    else:
        look_up_hands(preflop, size, holes, strengths)
