"""Omaha hi+lo evaluations a second on one core, beside phevaluator's high-only from Python.

Both get the same random deals, ready-made, each with a board of its own. The last figure is
McRaise's sampler, which also deals the cards and evaluates two hands on each board.
"""

import numpy as np
from phevaluator import evaluate_omaha_cards

from arena.games.poker.dealing import Ints
from arena.games.poker.evaluator import evaluate, load_table, read_board, read_hand
from arena.games.poker.tables import OMAHA, Table
from arena.kernels.jit import kernel
from benchmarks.ratios import compare, rate
from bots.mcraise.sampling import sample_deals

DEALS = 200_000
SAMPLES = 500
ROUNDS = 9


@kernel
def evaluate_all(table: Table, boards: Ints, holes: Ints, values: Ints) -> None:
    """Go over a block of deals a step at a time, as McRaise's sampler does."""
    finals, hands = np.empty(SAMPLES, np.int64), np.empty(SAMPLES, np.int64)
    for first in range(0, len(boards), SAMPLES):
        block = slice(first, first + SAMPLES)
        for i, board in enumerate(boards[block]):
            finals[i] = read_board(table, board)
        for i, hole in enumerate(holes[block]):
            hands[i] = read_hand(table, OMAHA, hole)
        found = values[block]
        for i in range(SAMPLES):
            high, low = evaluate(table, OMAHA, hands[i], finals[i])
            found[i] = high << 8 | low


def main() -> None:
    table = load_table(OMAHA)
    deals = np.random.default_rng(1).random((DEALS, 52)).argsort()[:, :9]
    boards, holes = deals[:, :5] @ 256 ** np.arange(5), deals[:, 5:] @ 256 ** np.arange(4)
    values, listed, hands = np.empty(DEALS, np.int64), deals.tolist(), holes[:200].tolist()
    others, shares = np.empty((1, SAMPLES), np.int64), np.empty(SAMPLES, np.float32)

    def peer() -> None:
        for deal in listed:
            evaluate_omaha_cards(*deal)

    def ours() -> None:
        evaluate_all(table, boards, holes, values)

    def sampling() -> None:
        for seed, hand in enumerate(hands):
            sample_deals(table, OMAHA, hand, 0, 0, seed, others, shares)

    ours()  # Compiling is not timed.
    sampling()
    jobs = {"": rate(DEALS, ours), ", with dealing": rate(2 * SAMPLES * len(hands), sampling)}
    for name, job in jobs.items():
        print(f"Ours over phevaluator's{name}: {compare(job, rate(DEALS, peer), ROUNDS)}")


if __name__ == "__main__":
    main()
