"""The default optimiser beside fishtest's SPSA and CMA-ES, on simulated landscapes.

A cell is the median Elo still lost. The target is a ratio of at most 0.5 between the default and
fishtest at its usual settings. The hand-set fishtest and CMA-ES get, for each row, the best of
several settings, chosen on seeds of their own; the default gets only the budget.
"""

import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import click
import numpy as np

from benchmarks.landscapes import LANDSCAPES, Landscape
from tuner.core import make_method
from tuner.methods.base import Problem, Vector

Contender = Callable[[Landscape, int, bool, np.random.Generator], float]
BUDGETS = (5_000, 30_000)
FIRST_SEED, FIRST_CHOOSING_SEED = 1_000_000, 2_000_000
"""The default's constants were set on seeds below 1,000."""
MANY_PARAMETERS = 100
RESAMPLES = 2000


def ours(
    text: str, landscape: Landscape, pairs: int, heavy: bool, rng: np.random.Generator
) -> float:
    method = make_method(text, Problem(landscape.start, pairs))
    return landscape.run(method, heavy, rng)


def cma_es(
    sigma: float,
    population: int,
    generations: int,
    landscape: Landscape,
    pairs: int,
    heavy: bool,
    rng: np.random.Generator,
) -> float:
    """Candidates play each other in random pairs, so that every game informs on two of them."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import cma  # type: ignore[import-untyped]

    options = {
        "popsize": population,
        "randn": lambda *shape: rng.standard_normal(shape),
        "seed": np.nan,
        "verbose": -9,
        "CMA_diagonal": len(landscape.start) > MANY_PARAMETERS,
    }
    search = cma.CMAEvolutionStrategy(landscape.start, sigma, options)
    rounds = pairs // (generations * population // 2)
    for _ in range(generations):
        asked = search.ask()
        points = np.clip(asked, 0.0, 1.0)
        draw = rng.permuted(np.tile(np.arange(population), (rounds, 1)), axis=1)
        first, second = draw.reshape(-1, 2).T
        edges = landscape.compare(points[first], points[second], heavy, rng)
        lost = np.bincount(second, edges, population) - np.bincount(first, edges, population)
        search.tell(asked, list(lost + rng.normal(0.0, 1e-9, population)))  # Ties fall at random.
    return float(landscape.loss(np.clip(search.mean, 0.0, 1.0)[None])[0])


HAND_SET: list[Contender] = [
    partial(ours, f"fishtest:batch=100,c_end={c_end},r_end={r_end}")
    for c_end, r_end in [
        (0.03, 0.005),
        (0.05, 0.01),
        (0.1, 0.002),
        (0.1, 0.006),
        (0.2, 0.0005),
        (0.2, 0.002),
    ]
]
CMA_ES: list[Contender] = [
    partial(cma_es, sigma, population, generations)
    for sigma, (population, generations) in product((0.05, 0.15), ((20, 25), (100, 10)))
]


def losses(contender: Contender, case: tuple[str, bool, int], first: int, count: int) -> Vector:
    name, heavy, pairs = case
    generators = (np.random.default_rng(seed) for seed in range(first, first + count))
    return np.array([contender(LANDSCAPES[name](rng), pairs, heavy, rng) for rng in generators])


def row(case: tuple[str, bool, int], seeds: int) -> str:
    name, heavy, pairs = case
    example = LANDSCAPES[name](np.random.default_rng(0))
    if len(example.start) > MANY_PARAMETERS:  # A sum over so many varies little between seeds.
        seeds = max(seeds // 8, 2)

    def best(contenders: list[Contender]) -> Contender:
        count = max(seeds // 10, 1)
        return min(contenders, key=lambda c: losses(c, case, FIRST_CHOOSING_SEED, count).mean())

    default, usual = (
        losses(partial(ours, text), case, FIRST_SEED, seeds)
        for text in ("rspsa", "fishtest:batch=100")
    )
    others: list[Contender] = [partial(ours, "rspsa-paper"), best(HAND_SET), best(CMA_ES)]
    rest = [losses(each, case, FIRST_SEED, max(seeds // 3, 2)) for each in others]
    picks = np.random.default_rng(0).integers(0, seeds, (RESAMPLES, seeds))
    low, high = np.percentile(
        np.median(default[picks], axis=1) / np.median(usual[picks], axis=1), [2.5, 97.5]
    )
    ratio = np.median(default) / np.median(usual)
    cells = [
        name,
        "heavy" if heavy else "light",
        f"{pairs:,}",
        f"{example.loss(example.start[None])[0]:.0f}",
        *(f"{np.median(each):.2f}" for each in (default, usual)),
        f"{ratio:.2f} ({low:.2f} to {high:.2f}){'' if ratio <= 0.5 else ', missed'}",
        *(f"{np.median(each):.2f}" for each in rest),
    ]
    return f"| {' | '.join(cells)} |"


@click.command(help=__doc__)
@click.option("--seeds", default=60, show_default=True)
@click.option("--landscape", multiple=True, type=click.Choice(list(LANDSCAPES)))
@click.option("--jobs", default=2, show_default=True)
def main(seeds: int, landscape: tuple[str, ...], jobs: int) -> None:
    cases = list(product(landscape or LANDSCAPES, (True, False), BUDGETS))
    print(
        "| Landscape | Noise | Pairs | Start | rspsa | fishtest | Ratio (95% interval) "
        "| rspsa-paper | fishtest, hand-set | CMA-ES, hand-set |\n" + "|---" * 10 + "|"
    )
    with ProcessPoolExecutor(jobs) as pool:
        for line in pool.map(row, cases, [seeds] * len(cases)):
            print(line, flush=True)


if __name__ == "__main__":
    main()
