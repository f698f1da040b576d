"""What each mechanism of the default optimiser is worth, on the final landscapes.

Each row takes one away, and gives the Elo then lost over that lost with it: the geometric mean
over the landscapes, and the worst of them. Then come the mean loss from a best start, and the gain
of the Leduc bot in 4,000 games.
"""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import click
import numpy as np

from benchmarks.studies.tuning import final
from benchmarks.studies.tuning.peer import record_option, recorded
from benchmarks.studies.tuning.real import leduc
from benchmarks.studies.tuning.simulated import ALL, Case, losses
from tests.tuner.landscapes import Landscape
from tuner.methods import curves, rspsa
from tuner.methods.base import Problem, Vector, signs


def unshrunk(scales: Vector, share: float) -> Callable[..., Any]:
    """Return a ``shrink`` that believes a fixed share of the values on some scales."""
    shrink = curves.shrink

    def fixed(measured: Vector, variance: Vector, these: Vector) -> tuple[Vector, Vector]:
        kept, doubt = shrink(measured, variance, these)
        if these is not scales:
            return kept, doubt
        return 0 * kept + share, doubt + (kept * measured) ** 2  # The widths stay as they were.

    return fixed


WITHOUT: dict[str, dict[str, object]] = {
    "nothing": {},
    "shrinking towards the start": {"curves.shrink": unshrunk(curves.DISTANCES, 1.0)},
    "the correction for skew": {"curves.shrink": unshrunk(curves.SKEWS, 0.0)},
    "caution with curvature": {"curves.CAUTION": 0.0, "curves.STEEP": 1e9},
    "adapting the widths": {"rspsa.Rspsa._resize": lambda *_: None},
    "narrowing near a bound": {"rspsa.EDGE_WIDTH": 1.0},
    "resilient steps": {"rspsa.OWN_GROWTH": 0.0, "rspsa.SHARED_GROWTH": 0.0},
    "checks": {"rspsa.Rspsa.lead": 0.0},
    "balanced signs": {"rspsa.balanced_signs": signs},
}


def mean_losses(mechanism: str, heavy: bool, share: float) -> dict[str, float]:
    def run(landscape: Landscape, case: Case, rng: np.random.Generator) -> float:
        return landscape.run(rspsa.Rspsa(Problem(landscape.start, case.pairs)), heavy, rng)

    with ExitStack() as stack:
        for name, value in WITHOUT[mechanism].items():
            stack.enter_context(patch(f"tuner.methods.{name}", value))
        cases = (Case(name, final.BUDGETS[0]) for name in ALL)
        return {"leduc": float(np.mean(leduc(4000, final.FIRST_SEED)))} | {
            case.name: float(losses(run, case, final.FIRST_SEED, round(share * case.seeds)).mean())
            for case in cases
        }


@click.command(help=__doc__)
@click.argument("mechanisms", nargs=-1, type=click.Choice(list(WITHOUT)))
@click.option("--light", is_flag=True, help="With a tenth of the noise.")
@click.option("--share", default=2.0, show_default=True, help="Times the landscapes' seeds.")
@record_option
def main(mechanisms: tuple[str, ...], light: bool, share: float, record: Path | None) -> None:
    def measure(name: str) -> Any:
        compute = partial(mean_losses, name, not light, share)
        return recorded(record, f"without {name} {light} {share}", compute)

    whole = measure("nothing")
    for mechanism in mechanisms or WITHOUT:
        found = measure(mechanism)
        ratios = {name: found[name] / whole[name] for name in ALL if name not in final.AT_BEST}
        mean, worst = np.exp(np.log([*ratios.values()]).mean()), max(ratios, key=ratios.__getitem__)
        at_best = np.mean([found[name] for name in final.AT_BEST])
        row = f"{mechanism} | {mean:.2f} | {ratios[worst]:.2f}, {worst} | {at_best:.2f}"
        print(f"{row} | {found['leduc']:+.2f}", flush=True)


if __name__ == "__main__":
    main()
