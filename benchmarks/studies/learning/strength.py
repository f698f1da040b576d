"""How near each learner comes to equilibrium, for several seeds, beside the published figure.

Every figure is exact for the policy at the end of its run, and does not depend on the machine's
load. A seed gives the same policy as `arena train GAME ALGORITHM --steps N --seed SEED`.
"""

import time
from typing import NamedTuple, cast

import click
import numpy as np

from bots.learning.solver import solve
from bots.learning.trainers.base import TreeTrainer
from bots.learning.training import make_trainer, seed_number
from protocol.records import GameSpec

RICH = "inputs=rich,hidden=32"


class Case(NamedTuple):
    game: str
    algorithm: str
    steps: int
    beside: str


CASES = {
    "pennies": [
        Case("pennies", "lagging-anchor", 1000, "converges"),
        Case("pennies", "anticipatory", 1000, "converges"),
        Case("pennies", "gradient", 1000, "circles"),
    ],
    "matrix": [
        Case("matrix", "lagging-anchor", 200_000, "converges"),
        Case("matrix", "anticipatory", 200_000, "converges"),
        Case("matrix", "gradient", 200_000, "circles"),
    ],
    "von-neumann": [
        Case("von-neumann", "lagging-anchor", 1_000_000, "target 0.095"),
        Case("von-neumann", "lagging-anchor:eta=0.002", 1_000_000, "Dahl's eta"),
        Case("von-neumann", "lagging-anchor:eta=0", 1_000_000, "no anchor"),
    ],
    "anchor": [Case("campaign", "lagging-anchor", 400_000, "Dahl: 0.24, 0.42")],
    "anchor-rich": [
        Case("campaign", f"lagging-anchor:{RICH},final_alpha=0.1", 800_000, "target 0.35")
    ],
    "minimax-td": [
        Case("campaign", "minimax-td", 100_000, "Dahl: 0.41"),
        Case("campaign", f"minimax-td:{RICH}", 100_000, "target 0.47"),
    ],
    "nfsp": [Case("leduc", "nfsp", 40_000_000, "target under 0.1")],
}


def figures(case: Case, steps: int, seed: int) -> dict[str, float]:
    """Train once. A matrix is 100 × 100, uniform in (−1, 1), and new for each seed."""
    spec = GameSpec(case.game)
    if case.game == "matrix":
        spec.options["payoffs"] = np.random.default_rng(seed).uniform(-1, 1, (100, 100)).tolist()
    trainer = cast(TreeTrainer, make_trainer(case.game, case.algorithm))
    trainer.start(spec, steps, seed_number(str(seed)))
    *_, (_, measures) = trainer.run()
    assert measures is not None
    geq = cast(list[float], measures["geq"])
    if case.game == "von-neumann":
        return {"Geq of seat 0": geq[0]}
    if case.game != "campaign":
        return {"exploitability": cast(float, measures["exploitability"])}
    return {"mean Geq": sum(geq) / 2, "against nash": against_nash(trainer)}


def against_nash(trainer: TreeTrainer) -> float:
    """Return a Campaign policy's score against the solution, over both seats."""
    tree, policy = trainer.tree, trainer.probabilities()
    solution = solve(tree)
    return (tree.payoff(policy, solution) + 1 - tree.payoff(solution, policy)) / 2


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(CASES)))
@click.option("--seeds", default=3, show_default=True, help="Use the seeds from 1 to this.")
@click.option("--scale", default=1.0, show_default=True, help="Multiply the runs' lengths.")
def main(names: tuple[str, ...], seeds: int, scale: float) -> None:
    for case in (case for name in names or CASES for case in CASES[name]):
        steps, began = max(1, round(case.steps * scale)), time.process_time()
        runs = [figures(case, steps, seed) for seed in range(1, seeds + 1)]
        click.echo(f"{case.game} {case.algorithm} --steps {steps} ({case.beside})")
        for name in runs[0]:
            click.echo(f"  {name}: {' '.join(f'{run[name]:.4g}' for run in runs)}")
        click.echo(f"  {(time.process_time() - began) / seeds:.1f} s of CPU a run")


if __name__ == "__main__":
    main()
