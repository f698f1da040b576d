"""Sampling the cards that a player cannot see, uniformly: the proposal for importance sampling."""

import numpy as np
from numpy.typing import NDArray

from arena.games.poker.dealing import deck_without, draw, noise
from arena.games.poker.evaluator import cards_mask, evaluate, read_board, read_hand
from arena.games.poker.tables import Table
from arena.jit import kernel, leaf
from bots.mcraise.strength import Ints, Shares, hand_index, rate_hands

Grades = NDArray[np.uint8]
GRADES = 50
"""Strength is cut into this many grades, so that the opponent model is worked out once for each."""
BOARD_SIZES = (0, 3, 4, 5)


@leaf
def grade(strength: float) -> int:
    return min(int(strength * GRADES), GRADES - 1)


@kernel
def grade_preflop(preflop: Shares, size: int, holes: Ints) -> Grades:
    """Return ``grades[0, opponent, sample]``: one a-priori grade that serves every round."""
    grades = np.empty((1, *holes.shape), np.uint8)
    for opponent in range(holes.shape[0]):
        for i in range(holes.shape[1]):
            grades[0, opponent, i] = grade(preflop[hand_index(size, holes[opponent, i])])
    return grades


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
    """Fill in ``holes[opponent, sample]``, and our share of each sample's showdown."""
    opponents, samples = holes.shape
    deck = deck_without(cards_mask(hole, size) | cards_mask(board, known))
    hand, unknown = read_hand(table, size, hole), 5 - known
    for sample in range(samples):
        bits = noise(seed, sample)
        final = read_board(table, board | draw(deck, 0, unknown, bits) << 8 * known)
        high, low = evaluate(table, size, hand, final)
        wins_high, wins_low, any_low = True, True, low > 0
        high_ways = low_ways = 1
        for opponent in range(opponents):
            cards = draw(deck, unknown + opponent * size, size, noise(bits, opponent))
            holes[opponent, sample] = cards
            other_high, other_low = evaluate(table, size, read_hand(table, size, cards), final)
            wins_high &= high >= other_high
            wins_low &= low >= other_low
            any_low |= other_low > 0
            high_ways += high == other_high
            low_ways += low == other_low
        for_high = wins_high / high_ways
        shares[sample] = (for_high + wins_low / low_ways) / 2 if any_low else for_high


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
