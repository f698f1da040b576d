"""The 2005 draft's tuning by game result (§5.3), beside a control that is never tuned.

The draft reports the best point of a learning curve whose points have 500 games each. This finds
that point for both curves, and then plays the tuned one's weights again on fresh openings. Games
are played in this process, and nothing is timed.
"""

from itertools import product
from random import Random
from statistics import fmean, stdev
from typing import NamedTuple

import click
import msgspec
import numpy as np
from scipy.stats import binom

from arena.games.loa.game import RANDOM_MOVES
from arena.games.loa.openings import random_opening
from arena.games.loa.state import Board, positions_in
from arena.stats.moments import margin
from bots.mia.engine import Engine
from bots.mia.settings import Limits
from bots.mia.weights import PARAMS, shipped, starting_values
from protocol.params import Params
from tuner import Tuner

START = shipped("evaluation")
OPPONENTS = (
    START,
    starting_values(),
    START | {"mobility": 6},
    START | {"concentration": 500, "quads": 60, "connectedness": 150},
    START | {"centralisation": 10, "centre_of_mass": 0},
)
OPENINGS = 100
GAMES_A_POINT = 500
OPTIMIZER = f"rspsa-paper:step=0.005,batch={GAMES_A_POINT}"
"""The draft's Table 2, with steps as shares of a cost's range."""


class Fixture(NamedTuple):
    opening: list[str]
    seat: int
    opponent: Params


def fixtures(openings: int, rng: Random) -> list[Fixture]:
    """Return random openings, each with both colours against every opponent."""
    drawn = [random_opening(rng, RANDOM_MOVES) for _ in range(openings)]
    return [Fixture(*each) for each in product(drawn, (0, 1), OPPONENTS)]


class Games:
    """Plays fixtures with one engine for both sides, since it remembers nothing."""

    def __init__(self, nodes: int) -> None:
        self.engine, self.limits = Engine(), Limits(nodes)

    def score(self, params: Params, fixture: Fixture) -> float:
        board = Board(fixture.opening)
        past = positions_in(board.view(0))
        while board.to_act:
            mover = START | params if board.to_act == (fixture.seat,) else fixture.opponent
            board.push(self.engine.think(past, mover, self.limits).pv[0])
            past = [board.position] if board.made_progress() else [*past, board.position]
        return board.payoffs[fixture.seat]


def expected_best(points: int) -> float:
    """Return the mean of the best of so many points, for a player who wins half its games."""
    below = binom.cdf(np.arange(GAMES_A_POINT), GAMES_A_POINT, 0.5)
    return float((1 - below**points).sum()) / GAMES_A_POINT


def with_margin(scores: list[float]) -> str:
    return f"{fmean(scores):.3f} ± {margin(stdev(scores) / len(scores) ** 0.5, len(scores)):.3f}"


def replay(games: Games, tuned: Params, openings: int, rng: Random) -> None:
    """Play tuned and untuned weights on fresh openings. An opening's games count as one sample."""
    fresh = [fixtures(1, rng) for _ in range(openings)]
    after, before = (
        [fmean(games.score(params, each) for each in group) for group in fresh]
        for params in (tuned, START)
    )
    gains = [new - old for new, old in zip(after, before)]
    click.echo(
        f"On {sum(map(len, fresh)):,} fresh games the best point scores {with_margin(after)}, and "
        f"the control {with_margin(before)}: a gain of {with_margin(gains)}."
    )


@click.command(help=__doc__)
@click.option("--nodes", default=500, show_default=True, help="For each move.")
@click.option("--iterations", default=10, show_default=True, help="Of 1,000 games each.")
@click.option("--fresh", default=120, show_default=True, help="Openings, of ten games each.")
@click.option("--seed", default=1, show_default=True)
def main(nodes: int, iterations: int, fresh: int, seed: int) -> None:
    games, rng = Games(nodes), Random(seed)
    fixed = fixtures(OPENINGS, rng)
    untuned = [games.score(START, each) for each in fixed]
    costs = {"categories": msgspec.structs.replace(PARAMS["categories"], frozen=False)}
    tuner = Tuner(costs, pairs=iterations * GAMES_A_POINT, optimizer=OPTIMIZER, seed=seed)
    curve: list[tuple[float, Params]] = []
    control = []
    while pairs := tuner.ask():
        drawn = rng.choices(range(len(fixed)), k=len(pairs))
        plus, minus = (
            [games.score(params, fixed[index]) for params, index in zip(side, drawn)]
            for side in zip(*pairs)
        )
        curve.append((fmean(plus), tuner.best))
        control.append(fmean(untuned[index] for index in drawn))
        tuner.tell([first - second for first, second in zip(plus, minus)])
        click.echo(f"Iteration {len(curve)}: tuned {curve[-1][0]:.3f}, control {control[-1]:.3f}")
    for name, scores in (("Tuned", [score for score, _ in curve]), ("Control", control)):
        click.echo(f"{name}: mean {fmean(scores):.3f}, best point {max(scores):.3f}")
    for points in (iterations, 50, 200):
        click.echo(f"An even player's best of {points} points averages {expected_best(points):.3f}")
    replay(games, max(curve, key=lambda point: point[0])[1], fresh, rng)


if __name__ == "__main__":
    main()
