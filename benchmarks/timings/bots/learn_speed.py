"""Leduc on one core: CFR+ beside OpenSpiel's C++ solver, and Smooth UCT's long run beside UCT."""

import time
from functools import partial
from typing import cast

import click
import pyspiel

from arena.solving.tree import _game_tree
from benchmarks.ratios import compare
from bots.learning.training import Trainer, make_trainer, seed_number
from protocol.records import GameSpec

LEDUC = GameSpec("leduc")
CHECK_EVERY = 10
ROUNDS = 3


def started(algorithm: str, steps: int) -> Trainer:
    trainer = make_trainer("leduc", algorithm)
    trainer.start(LEDUC, steps, seed_number("1"))
    return trainer


def our_cfr(goal: float) -> float:
    """Return the seconds to the goal, with growing the tree but not measuring."""
    _game_tree.cache_clear()
    began = time.perf_counter()
    trainer, done = started("cfr+", 1), 0
    seconds = time.perf_counter() - began
    while cast(float, trainer.measure()["exploitability"]) > goal:
        began = time.perf_counter()
        trainer.advance(done, CHECK_EVERY)
        seconds += time.perf_counter() - began
        done += CHECK_EVERY
    return seconds


def open_spiel_cfr(goal: float, *, merge_suits: bool) -> float:
    """Return the same for OpenSpiel. Our tree merges suits; theirs does only if told to."""
    began = time.perf_counter()
    game = pyspiel.load_game("leduc_poker", {"suit_isomorphism": merge_suits})
    solver = pyspiel.CFRPlusSolver(game)
    seconds = time.perf_counter() - began
    while pyspiel.exploitability(game, solver.average_policy()) > goal:
        began = time.perf_counter()
        for _ in range(CHECK_EVERY):
            solver.evaluate_and_update_policy()
        seconds += time.perf_counter() - began
    return seconds


@click.command(help=__doc__)
@click.option("--goal", default=0.001, show_default=True, help="CFR+'s exploitability.")
@click.option("--episodes", default=500_000_000, show_default=True, help="UCT gets a tenth.")
def main(goal: float, episodes: int) -> None:
    started("cfr+", 1)  # Compilation is not timed.
    for name, merge_suits in (("as it comes", False), ("with suits merged", True)):
        peer = partial(open_spiel_cfr, goal, merge_suits=merge_suits)
        ratio = compare(peer, partial(our_cfr, goal), ROUNDS)
        click.echo(f"CFR+ to {goal:g}, in times sooner than OpenSpiel {name}: {ratio}")

    for algorithm, steps in (("smooth-uct", episodes), ("uct", max(1, episodes // 10))):
        trainer = started(algorithm, steps)
        *_, (_, measures) = trainer.run()
        assert measures is not None
        click.echo(f"{algorithm}: NashConv {measures['nash_conv']:.4f} after {steps:,} episodes")


if __name__ == "__main__":
    main()
