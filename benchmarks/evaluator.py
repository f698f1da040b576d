"""Omaha hi+lo evaluations a second on one core, beside phevaluator's high-only from Python.

Ours deals as it goes, as McRaise does: each sample draws a board and an opponent's hand, and
evaluates both hands. phevaluator is given its deals ready-made, as integers.
"""

import random
import time

import numpy as np
from phevaluator import evaluate_omaha_cards

from arena.games.poker.cards import DECK, pack
from arena.games.poker.evaluator import load_table
from arena.games.poker.tables import OMAHA
from bots.mcraise.sampling import sample_deals

SAMPLES = 500
REPEATS = 5


def ours(rng: random.Random) -> float:
    table = load_table(OMAHA)
    holes, shares = np.empty((1, SAMPLES), np.int64), np.empty(SAMPLES, np.float32)
    hands = [pack(rng.sample(DECK, OMAHA)) for _ in range(5000)]
    sample_deals(table, OMAHA, hands[0], 0, 0, 0, holes, shares)
    began = time.perf_counter()
    for seed, hand in enumerate(hands):
        sample_deals(table, OMAHA, hand, 0, 0, seed, holes, shares)
    return 2 * SAMPLES * len(hands) / (time.perf_counter() - began)


def peer(rng: random.Random) -> float:
    deals = [rng.sample(range(52), 9) for _ in range(100_000)]
    began = time.perf_counter()
    for deal in deals:
        evaluate_omaha_cards(*deal)
    return len(deals) / (time.perf_counter() - began)


def main() -> None:
    rng = random.Random(1)
    mine, theirs = np.median([(ours(rng), peer(rng)) for _ in range(REPEATS)], axis=0)
    print(f"ours, hi+lo with dealing: {mine / 1e6:.1f} M/s")
    print(f"phevaluator, high only:   {theirs / 1e6:.2f} M/s")
    print(f"ratio: {mine / theirs:.0f} (target 60)")


if __name__ == "__main__":
    main()
