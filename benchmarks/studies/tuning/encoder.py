"""The 10-5-10 encoder of Kocsis and Szepesvári (2006), §3.2.3 and Appendix B.

A sigmoid network must copy ten one-hot patterns, and sees only their squared error against
targets that noise pulls towards ½. As in the article, a figure is the least mean squared error
so far, averaged over runs, and each method is shown at the best of several perturbation sizes.
The size is chosen on runs of its own. The error is against the noise's mean, so zero is perfect.
"""

from concurrent.futures import ProcessPoolExecutor

import click
import numpy as np

from arena.stats.moments import Z95
from tuner.core import make_method
from tuner.methods.base import Matrix, Problem, Vector
from tuner.space import LEAST_SPREAD

PATTERNS, HIDDEN = 10, 5
WEIGHTS = (PATTERNS + 1) * HIDDEN + (HIDDEN + 1) * PATTERNS
SPAN = 20.0
"""Weights lie in ±10. The article's lengths are divided by this, and its gains by the square."""
EVALUATIONS = (1_000, 10_000, 50_000)
EYE = np.eye(PATTERNS)
MEAN_TARGET = 0.25 + 0.5 * EYE
PAIRS_A_BATCH = 25
"""The article's mini-batch of 50, counted in evaluations as in its Table 1."""

SPSA = f"spsa:alpha=0,gamma=0,momentum=0.5,batch={PAIRS_A_BATCH}"
RPROP = (
    f"rspsa-paper:grow=1.05,shrink=0.95,step={0.5 / SPAN},min_step={1e-6 / SPAN},"
    f"max_step={1 / SPAN},batch={PAIRS_A_BATCH}"
)
SIZES = (0.01, 0.1, 0.3, 1.0)
CANDIDATES = {
    "SPSA, the article's gain 0.01": {
        f"c = {c}": f"{SPSA},a={0.01 / SPAN**2},c={c / SPAN}" for c in SIZES
    },
    "SPSA, gain chosen too": {
        f"gain {a}, c = {c}": f"{SPSA},a={a / SPAN**2},c={c / SPAN}"
        for a in (0.1, 0.3, 1.0)
        for c in (0.1, 0.3)
    },
    "RSPSA, uncoupled": {f"c = {c}": f"{RPROP},coupling=off,c={c / SPAN}" for c in SIZES},
    "RSPSA, coupled": {f"ρ = {rho}": f"{RPROP},rho={rho}" for rho in (0.3, 1, 2, 4)},
}


def outputs(points: Matrix) -> Matrix:
    """Return each network's output for each pattern."""
    first, second = np.hsplit((points - 0.5) * SPAN, [(PATTERNS + 1) * HIDDEN])
    first, second = (
        first.reshape(-1, PATTERNS + 1, HIDDEN),
        second.reshape(-1, HIDDEN + 1, PATTERNS),
    )
    hidden = 1 / (1 + np.exp(-(first[:, :-1] + first[:, -1:])))
    return np.asarray(1 / (1 + np.exp(-(hidden @ second[:, :-1] + second[:, -1:]))))


def errors(optimizer: str, seed: int, evaluations: int = EVALUATIONS[-1]) -> Vector:
    """Return the least error so far after each number of evaluations, in one run."""
    rng = np.random.default_rng(seed)
    start = 0.5 + rng.uniform(-0.5, 0.5, WEIGHTS) / SPAN
    # The limit is what any vector of small weights gets. Only rspsa heeds it.
    method = make_method(optimizer, Problem(start, evaluations // 2, max_width=LEAST_SPREAD))
    used, path = [], []
    while method.left:
        plus, minus = map(outputs, method.ask(rng))
        targets = np.abs(EYE - rng.uniform(0.0, 0.5, plus.shape))  # Common to both sides.
        method.tell(((minus - targets) ** 2 - (plus - targets) ** 2).sum(axis=(1, 2)))
        used.append(2 * method.used)
        path.append(method.best)
    least = np.minimum.accumulate(((outputs(np.array(path)) - MEAN_TARGET) ** 2).mean(axis=(1, 2)))
    return np.asarray(least[np.searchsorted(used, EVALUATIONS, side="right") - 1])


def row(name: str, runs: int) -> str:
    seeds = range(1000, 1000 + runs)
    if name in CANDIDATES:
        options = CANDIDATES[name]
        trial = {key: sum(errors(options[key], seed) for seed in range(2)) for key in options}
        setting = min(options, key=lambda key: float(np.log(trial[key]).sum()))
        table = np.array([errors(options[setting], seed) for seed in seeds])
    else:  # It plans for its budget, so each column is a run of its own.
        setting = "none"
        table = np.array(
            [[errors(name, seed, n)[k] for k, n in enumerate(EVALUATIONS)] for seed in seeds]
        )
    halves = Z95 * table.std(axis=0, ddof=1) / np.sqrt(runs)
    cells = (f"{1e3 * m:.2f} ± {1e3 * h:.2f}" for m, h in zip(table.mean(axis=0), halves))
    return f"| {name} | {setting} | {' | '.join(cells)} |"


@click.command(help=__doc__)
@click.option("--runs", default=15, show_default=True)
@click.option("--jobs", default=2, show_default=True)
def main(runs: int, jobs: int) -> None:
    names = [*CANDIDATES, "rspsa"]
    print("Mean squared error × 1,000, with 95% intervals\n")
    print(f"| Method | Setting | {' | '.join(f'{n // 1000}k' for n in EVALUATIONS)} |")
    print("|---|---|---|---|---|")
    with ProcessPoolExecutor(jobs) as pool:
        for line in pool.map(row, names, [runs] * len(names)):
            print(line, flush=True)


if __name__ == "__main__":
    main()
