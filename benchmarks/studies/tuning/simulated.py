"""The default optimiser beside the best hand-set plain SPSA, on simulated landscapes.

A cell is the median Elo still lost. In heavy noise, the targets for its ratio to the
hand-set SPSA are a geometric mean of at most 1.0, and no row above 1.35. In light noise it should
be no worse than ``rspsa``. The hand-set SPSA gets, for each row, the best setting found in a grid
on seeds of its own, with the true loss known. Ours gets only the budget.
"""

import json
import math
from collections.abc import Callable
from functools import cache, partial
from itertools import product
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import click
import numpy as np

from tests.tuner.landscapes import HELD_OUT, LANDSCAPES, PAIR_NOISE, Landscape
from tuner.core import make_method
from tuner.keywords import OPTIMIZER
from tuner.methods.base import Matrix, Problem, Vector, signs

ALL = LANDSCAPES | HELD_OUT
BUDGETS = (5_000, 30_000)
FIRST_SEED, FIRST_CHOOSING_SEED = 1_000_000, 2_000_000
"""These seeds set none of its constants."""
WIDTHS = (0.02, 0.035, 0.06, 0.1, 0.15, 0.22, 0.35, 0.5)
GAINS = tuple(2.0**power for power in range(-3, 6))
ITERATIONS, LEAST_EDGE_WIDTH = 50, 0.1
SEPARABLE_QUADRATICS = ("quadratic", "mostly flat", "140 parameters", "nearly tuned")
RESAMPLES = 2000


class Case(NamedTuple):
    name: str
    heavy: bool
    pairs: int


Contender = Callable[[Landscape, Case, np.random.Generator], float | Vector]


def ours(text: str, landscape: Landscape, case: Case, rng: np.random.Generator) -> float:
    return landscape.run(make_method(text, Problem(landscape.start, case.pairs)), case.heavy, rng)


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
        slope = landscape.compare(plus, minus, case.heavy, rng) @ flips
        path.append(theta := (theta + rate * slope / (widths if eager else width)).clip(0, 1))
    return landscape.loss(np.array([theta, np.mean(path[ITERATIONS // 2 :], axis=0)]))


def known_curvature(landscape: Landscape, case: Case, rng: np.random.Generator) -> float:
    """Return the expected loss of a tuner that plays each parameter's bounds against each other.

    It knows the curvatures, and the spread of the peaks about the start, and shrinks by that.
    """
    start, steps = landscape.start, np.eye(len(landscape.start))
    up, down, here = map(landscape.loss, (start + steps, start - steps, start[None]))
    matters = up + down - 2 * here > 1e-9
    curvature, slope = (up + down - 2 * here)[matters] / 2, (up - down)[matters] / 2
    spread = np.mean((slope / (2 * curvature)) ** 2)
    return float((curvature / (case.pairs * (2 * curvature / PAIR_NOISE) ** 2 + 1 / spread)).sum())


def losses(contender: Contender, case: Case, first: int, count: int) -> Matrix:
    generators = (np.random.default_rng(seed) for seed in range(first, first + count))
    return np.array([contender(ALL[case.name](rng), case, rng) for rng in generators])


def best_setting(case: Case, seeds: int) -> list[float]:
    """Walk the grid downhill to a setting with no better neighbour. Add whether to average."""

    @cache
    def scores(width: int, gain: int, eager: int) -> Vector:
        contender = partial(plain_spsa, WIDTHS[width], GAINS[gain], eager)
        return np.asarray(np.log(losses(contender, case, FIRST_CHOOSING_SEED, seeds)).mean(axis=0))

    here = min([(2, 2, 1), (4, 4, 1), (6, 5, 1)], key=lambda each: scores(*each).min())
    while True:
        moves = [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)]
        near = [(here[0] + a, here[1] + b, here[2]) for a, b in moves] + [(*here[:2], 1 - here[2])]
        allowed = (x for x in near if 0 <= x[0] < len(WIDTHS) and 0 <= x[1] < len(GAINS))
        if (best := min(allowed, key=lambda each: scores(*each).min())) == here:
            return [WIDTHS[here[0]], GAINS[here[1]], here[2], int(scores(*here).argmin())]
        here = best


def measure(case: Case, seeds: int) -> dict[str, list[float]]:
    """Return each contender's losses. Those of many parameters vary little, and get fewer seeds."""
    size = len(ALL[case.name](np.random.default_rng(0)).start)
    share = min(12 / size, 1.0) * math.sqrt(BUDGETS[0] / case.pairs) / (1 if case.heavy else 2)
    count = max(round(seeds * share), 3)
    contenders: dict[str, Contender] = {name: partial(ours, name) for name in (OPTIMIZER, "rspsa")}
    found = {}
    if case.heavy:
        found["setting"] = width, gain, eager, averaged = best_setting(case, max(count // 4, 5))
        contenders["peer"] = lambda *run: plain_spsa(width, gain, eager, *run)[averaged]
    if case.heavy and case.name in SEPARABLE_QUADRATICS:
        contenders["bound"] = known_curvature
    for name, contender in contenders.items():
        found[name] = losses(contender, case, FIRST_SEED, count).tolist()
    return found


def ratio(found: dict[str, list[float]], peer: str) -> tuple[float, str]:
    """Return the ratio of our median to a peer's, and that with its 95% interval."""
    both = np.array([found[OPTIMIZER], found[peer]])
    picks = np.random.default_rng(0).integers(0, both.shape[1], (RESAMPLES, both.shape[1]))
    low, high = np.percentile(np.divide(*np.median(both[:, picks], axis=2)), [2.5, 97.5])
    value = float(np.divide(*np.median(both, axis=1)))
    return value, f"{value:.2f} ({low:.2f} to {high:.2f})"


def table(rows: dict[Case, dict[str, list[float]]], heavy: bool) -> None:
    columns = [OPTIMIZER, "rspsa", *(["peer", "bound"] if heavy else [])]
    peer, limit = ("peer", 1.35) if heavy else ("rspsa", 1.0)
    headings = ["Landscape", "Pairs", "Seeds", *columns, f"Ratio to {peer}"]
    print(f"\n| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    ratios = {}
    for case, found in rows.items():
        if case.heavy == heavy:
            ratios[case], text = ratio(found, peer)
            medians = (f"{np.median(found[c]):.3g}" if c in found else "" for c in columns)
            label = case.name + "*" * (case.name in HELD_OUT)
            cells = [label, f"{case.pairs:,}", str(len(found[peer])), *medians]
            print(f"| {' | '.join(cells)} | {f'**{text}**' if ratios[case] > limit else text} |")
    to_rspsa = geometric_mean(ratio(rows[case], "rspsa")[0] for case in ratios)
    print(f"\nGeometric mean: {geometric_mean(ratios.values()):.2f}; to rspsa, {to_rspsa:.2f}")


@click.command(help=__doc__)
@click.option("--seeds", default=48, show_default=True, help="For the smallest rows.")
@click.option("--landscape", multiple=True, type=click.Choice(list(ALL)))
@click.option("--record", type=Path, help="A file of finished rows, which are not run again.")
def main(seeds: int, landscape: tuple[str, ...], record: Path | None) -> None:
    done = json.loads(record.read_text()) if record and record.exists() else {}
    rows = {}
    for heavy, name, pairs in product((True, False), landscape or ALL, BUDGETS):
        case = Case(name, heavy, pairs)
        if (key := f"{case} {seeds}") not in done:
            done[key] = measure(case, seeds)
            if record:
                record.write_text(json.dumps(done))
        rows[case] = done[key]
    table(rows, heavy=True)
    table(rows, heavy=False)


if __name__ == "__main__":
    main()
