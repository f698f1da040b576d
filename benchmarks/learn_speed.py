"""Leduc on one core: CFR+ beside OpenSpiel's C++ solver, and Smooth UCT's long run beside UCT."""

import time
from typing import cast

import click
import pyspiel

from bots.learning.training import Trainer, make_trainer, seed_number
from bots.learning.tree import forget_trees
from protocol.records import GameSpec

LEDUC = GameSpec("leduc")
CHECK_EVERY = 10


def started(algorithm: str, steps: int) -> Trainer:
    trainer = make_trainer("leduc", algorithm)
    trainer.start(LEDUC, steps, seed_number("1"))
    return trainer


def our_cfr(goal: float) -> tuple[int, float]:
    """Return the iterations and seconds to the goal, with growing the tree but not measuring."""
    forget_trees()
    began = time.perf_counter()
    trainer, done = started("cfr+", 1), 0
    seconds = time.perf_counter() - began
    while cast(float, trainer.measure()["exploitability"]) > goal:
        began = time.perf_counter()
        trainer.advance(done, CHECK_EVERY)
        seconds += time.perf_counter() - began
        done += CHECK_EVERY
    return done, seconds


def open_spiel_cfr(goal: float, *, merge_suits: bool) -> tuple[int, float]:
    """Return the same for OpenSpiel. Our tree merges suits; theirs does only if told to."""
    began = time.perf_counter()
    game = pyspiel.load_game("leduc_poker", {"suit_isomorphism": merge_suits})
    solver, done = pyspiel.CFRPlusSolver(game), 0
    seconds = time.perf_counter() - began
    while pyspiel.exploitability(game, solver.average_policy()) > goal:
        began = time.perf_counter()
        for _ in range(CHECK_EVERY):
            solver.evaluate_and_update_policy()
        seconds += time.perf_counter() - began
        done += CHECK_EVERY
    return done, seconds


@click.command(help=__doc__)
@click.option("--goal", default=0.001, show_default=True, help="CFR+'s exploitability.")
@click.option("--episodes", default=500_000_000, show_default=True, help="UCT gets a tenth.")
def main(goal: float, episodes: int) -> None:
    started("cfr+", 1)  # Compilation is not timed.
    iterations, ours = sorted(our_cfr(goal) for _ in range(5))[2]
    click.echo(f"CFR+ to {goal:g}: {iterations} iterations, {ours:.3f} s (median of five)")
    for name, merge_suits in (("as it comes", False), ("with suits merged", True)):
        iterations, theirs = open_spiel_cfr(goal, merge_suits=merge_suits)
        click.echo(
            f"  OpenSpiel {name}: {iterations} iterations, {theirs:.2f} s; "
            f"ours is {theirs / ours:.0f} times sooner (target 20)"
        )

    for algorithm, steps, target in (
        ("smooth-uct", episodes, "target 0.025 in 300 s at 500 M; published 0.0223"),
        ("uct", max(1, episodes // 10), "it stays far off"),
    ):
        trainer = started(algorithm, steps)
        began = time.perf_counter()
        *_, (_, measures) = trainer.run()
        seconds = time.perf_counter() - began
        assert measures is not None
        click.echo(
            f"{algorithm}: NashConv {measures['nash_conv']:.4f} after {steps:,} episodes, "
            f"{seconds:.1f} s ({target})"
        )


if __name__ == "__main__":
    main()
