"""Sampling the cards that a player cannot see, uniformly: the proposal for importance sampling."""

from functools import cache, lru_cache
from typing import Annotated

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from arena.games.poker.dealing import Ints, deck_without, draw_many, noise
from arena.games.poker.evaluator import cards_mask, evaluate, load_table, read_board, read_hand
from arena.games.poker.tables import Table
from arena.games.poker.variants import FullDeck
from arena.kernels.jit import kernel, leaf
from bots.mcraise.strength import Shares, look_up_hands, preflop_strengths, rate_hands

Grades = NDArray[np.uint8]
GRADES = 50
"""Strength is cut into this many grades, so that the opponent model is worked out once for each."""
BOARD_SIZES = FullDeck.board_sizes
SampleCount = Annotated[int, Meta(ge=1, le=1_000_000)]
SAMPLES, CACHED_SAMPLES = 500, 2_000_000


class Sampler:
    """Draws so many deals for a turn, and keeps the latest.

    They do not depend on a bot's parameters, so whoever holds the same hand can use them again.
    """

    def __init__(self, samples: int, reads_board: bool) -> None:
        self._samples, self._reads_board = samples, reads_board
        self.draw = lru_cache(maxsize=max(8, CACHED_SAMPLES // samples))(self._draw)

    def _draw(
        self, size: int, hole: int, board: int, round_: int, opponents: int, seed: int
    ) -> tuple[Shares, Grades]:
        table, stream = load_table(size), seed << 3
        holes = np.empty((opponents, self._samples), np.int64)
        shares = np.empty(self._samples, np.float32)
        sample_deals(table, size, hole, board, BOARD_SIZES[round_], stream | round_, holes, shares)
        if not self._reads_board:
            return shares, grade_preflop(preflop_grades(size), size, holes)
        preflop = preflop_strengths(size)
        return shares, grade_hands(table, preflop, size, holes, board, round_ + 1, stream | 4)


@leaf
def grade(strength: float) -> int:
    return min(int(strength * GRADES), GRADES - 1)


@cache
def preflop_grades(size: int) -> Grades:
    """Return every hand's a-priori grade, by ``hand_index``. Bytes stay in a core's cache."""
    scaled = preflop_strengths(size).astype(np.float64) * GRADES
    return np.minimum(scaled, GRADES - 1).astype(np.uint8)


@kernel
def grade_preflop(by_hand: Grades, size: int, holes: Ints) -> Grades:
    """Return ``grades[0, opponent, sample]``: one a-priori grade that serves every round."""
    opponents, samples = holes.shape
    grades = np.empty((1, opponents, samples), np.uint8)
    for opponent in range(opponents):
        look_up_hands(by_hand, size, holes[opponent], grades[0, opponent])
    return grades


@leaf
def side_share(values: Grades, shares: Shares, best: Grades) -> None:
    """Fill in player 0's share of the high or the low side, and the best value there."""
    players, samples = values.shape
    for i in range(samples):
        shares[i], best[i] = 1, values[0, i]
    for player in range(1, players):
        for i in range(samples):
            shares[i] += values[player, i] == values[0, i]
            best[i] = max(best[i], values[player, i])
    for i in range(samples):
        shares[i] = np.float32(best[i] == values[0, i]) / shares[i]


@kernel
def sample_deals(
    table: Table,
    size: int,
    hole: int,
    board: int,
    known: int,
    seed: int,
    holes: Ints,
    shares: Shares,
) -> None:
    """Fill in ``holes[opponent, sample]``, and our share of each sample's showdown.

    Each step goes over all the samples, so that the processor overlaps their table lookups.
    """
    opponents, samples = holes.shape
    deck = deck_without(cards_mask(hole, size) | cards_mask(board, known))
    counts = np.full(1 + opponents, size)
    counts[0] = 5 - known
    bits = np.empty((1 + opponents, samples), np.int64)
    for i in range(samples):
        bits[0, i] = noise(seed, i)
    for opponent in range(opponents):
        for i in range(samples):
            bits[1 + opponent, i] = noise(bits[0, i], opponent)
    cards = draw_many(deck, counts, bits)
    finals = np.empty(samples, np.int64)
    for i in range(samples):
        finals[i] = read_board(table, board | cards[0, i] << 8 * known)

    highs = np.empty((opponents + 1, samples), np.uint8)
    lows = np.empty((opponents + 1, samples), np.uint8)
    own, hands = read_hand(table, size, hole), np.empty(samples, np.int64)
    for i in range(samples):
        highs[0, i], lows[0, i] = evaluate(table, size, own, finals[i])
    for player in range(1, opponents + 1):
        for i in range(samples):
            holes[player - 1, i] = cards[player, i]
            hands[i] = read_hand(table, size, cards[player, i])
        for i in range(samples):
            highs[player, i], lows[player, i] = evaluate(table, size, hands[i], finals[i])

    for_low = np.empty(samples, np.float32)
    any_low = np.empty(samples, np.uint8)
    side_share(highs, shares, any_low)
    side_share(lows, for_low, any_low)
    for i in range(samples):
        shares[i] = (shares[i] + for_low[i]) / 2 if any_low[i] else shares[i]


@kernel
def grade_hands(
    table: Table, preflop: Shares, size: int, holes: Ints, board: int, rounds: int, seed: int
) -> Grades:
    """Return ``grades[round, opponent, sample]``, each on the board that its round showed."""
    opponents, samples = holes.shape
    strengths = np.empty(samples, np.float32)
    grades = np.empty((rounds, opponents, samples), np.uint8)
    for round_ in range(rounds):
        known, bits = BOARD_SIZES[round_], noise(seed, round_)
        for opponent in range(opponents):
            rate_hands(table, preflop, size, holes[opponent], board, known, bits, strengths)
            for i in range(samples):
                grades[round_, opponent, i] = grade(strengths[i])
    return grades
