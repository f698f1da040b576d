"""The default optimiser beside the best hand-set plain SPSA, on the final landscapes.

A cell is the mean Elo still lost. The hand-set SPSA gets, for each row, the best setting found in
a grid on seeds of its own, with the true loss known. Ours gets only the budget.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import click
import numpy as np

from benchmarks.studies.tuning import final
from benchmarks.studies.tuning.peer import call, peer_option, record_option, recorded
from tests.tuner.landscapes import Landscape
from tuner.core import make_method
from tuner.methods.base import Matrix, Method, Problem, Vector, signs

ALL = final.UNTUNED | final.NEARLY_TUNED | final.AT_BEST
WIDTHS = (0.02, 0.035, 0.06, 0.1, 0.15, 0.22, 0.35, 0.5)
GAINS = tuple(2.0**power for power in range(-5, 7))
ITERATIONS, LEAST_EDGE_WIDTH = 50, 0.1
MOST_SEEDS, FEWEST_SEEDS, RESAMPLES = 96, 16, 2000


class Case(NamedTuple):
    name: str
    pairs: int

    @property
    def seeds(self) -> int:
        """The loss of many parameters varies little, and gets fewer."""
        size = len(ALL[self.name](np.random.default_rng(0)).start)
        share = min(16 / size, 1.0) * math.sqrt(final.BUDGETS[0] / self.pairs)
        return max(round(MOST_SEEDS * share), FEWEST_SEEDS)


CASES = [Case(name, pairs) for name in ALL for pairs in final.BUDGETS]
Contender = Callable[[Landscape, Case, np.random.Generator], float | Vector]


def losses(contender: Contender, case: Case, first: int, count: int) -> Matrix:
    generators = (np.random.default_rng(seed) for seed in range(first, first + count))
    return np.array([contender(ALL[case.name](rng), case, rng) for rng in generators])


def losses_of(make: Callable[[Problem], Method], case: Case) -> list[float]:
    def run(landscape: Landscape, case: Case, rng: np.random.Generator) -> float:
        return landscape.run(make(Problem(landscape.start, case.pairs)), True, rng)

    return list(losses(run, case, final.FIRST_SEED, case.seeds))


def default(name: str, pairs: int) -> list[float]:
    return losses_of(partial(make_method, "rspsa-fit"), Case(name, pairs))


def plain_spsa(
    width: float,
    gain: float,
    eager: int,
    landscape: Landscape,
    case: Case,
    rng: np.random.Generator,
) -> Vector:
    """Return the loss of the last iterate, and of the mean of the last half of them.

    Near a bound a perturbation narrows, which does far better than clipping it. An ``eager`` SPSA
    then takes larger steps.
    """
    theta, path = landscape.start, []
    for k in range(1, ITERATIONS + 1):
        widths = np.minimum(theta, 1 - theta).clip(min(width, LEAST_EDGE_WIDTH), width)
        flips = signs(rng, case.pairs // ITERATIONS, len(theta))
        plus, minus = ((theta + side * widths * flips).clip(0, 1) for side in (1, -1))
        rate = gain / case.pairs * (1.1 * ITERATIONS / (k + 0.1 * ITERATIONS)) ** 0.602
        slope = landscape.compare(plus, minus, True, rng) @ flips
        path.append(theta := (theta + rate * slope / (widths if eager else width)).clip(0, 1))
    return landscape.loss(np.array([theta, np.mean(path[ITERATIONS // 2 :], axis=0)]))


def best_setting(case: Case) -> list[float]:
    """Walk the grid downhill to a setting with no better neighbour. Add whether to average."""

    @cache
    def scores(width: int, gain: int, eager: int) -> Vector:
        contender = partial(plain_spsa, WIDTHS[width], GAINS[gain], eager)
        found = losses(contender, case, final.FIRST_CHOOSING_SEED, case.seeds // 3)
        return np.asarray(found.mean(axis=0))

    here = min([(2, 4, 1), (4, 6, 1), (6, 7, 1)], key=lambda each: scores(*each).min())
    while True:
        moves = [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)]
        near = [(here[0] + a, here[1] + b, here[2]) for a, b in moves] + [(*here[:2], 1 - here[2])]
        allowed = (x for x in near if 0 <= x[0] < len(WIDTHS) and 0 <= x[1] < len(GAINS))
        if (best := min(allowed, key=lambda each: scores(*each).min())) == here:
            return [WIDTHS[here[0]], GAINS[here[1]], here[2], int(scores(*here).argmin())]
        here = best


def hand_set(case: Case) -> list[float]:
    width, gain, eager, averaged = best_setting(case)
    contender = partial(plain_spsa, width, gain, int(eager))
    return list(losses(contender, case, final.FIRST_SEED, case.seeds)[:, int(averaged)])


def ratio(ours: list[float], theirs: list[float]) -> str:
    """Return the ratio of the means, with its bootstrapped 95% interval."""
    both = np.array([ours, theirs])
    picks = np.random.default_rng(0).integers(0, len(ours), (RESAMPLES, len(ours)))
    low, high = np.percentile(np.divide(*both[:, picks].mean(axis=2)), [2.5, 97.5])
    return f"{np.divide(*both.mean(axis=1)):.2f} ({low:.2f} to {high:.2f})"


@click.command(help=__doc__)
@peer_option
@record_option
def main(peer: str | None, record: Path | None) -> None:
    tuners = {"ours": default} | ({"peer": partial(call, peer, default)} if peer else {})
    ratios: dict[str, list[float]] = {name: [] for name in tuners}
    print("Landscape | Pairs | Hand-set |", " | ".join(f"{n} | over hand-set" for n in tuners))
    for case in CASES:
        key, plain = f"{case.name} {case.pairs}", None
        if case.name not in final.AT_BEST:  # There the best setting is not to move.
            plain = recorded(record, f"{key} hand-set", partial(hand_set, case))
        cells = [case.name, f"{case.pairs:,}", f"{np.mean(plain):.3g}" if plain else ""]
        for name, tuner in tuners.items():
            found = recorded(record, f"{key} {name}", partial(tuner, *case))
            cells += [f"{np.mean(found):.3g}", ratio(found, plain) if plain else ""]
            ratios[name] += [np.mean(found) / np.mean(plain)] if plain else []
        print(" | ".join(cells), flush=True)
    for name, each in ratios.items():
        print(f"Geometric mean over hand-set, {name}: {geometric_mean(each):.2f}")


if __name__ == "__main__":
    main()
