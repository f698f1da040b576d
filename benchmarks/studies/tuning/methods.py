"""What each efficiency method buys when McRaise's opponent model is tuned against its start.

Each row plays the same number of games around the starting parameters, with one method changed,
and measures how precise a gradient they give. Its cost is the games needed for a given precision,
as a multiple of the default's. Every row but that for deck reuse estimates the same gradient, so
its cost is the estimate's variance. Reuse also magnifies the gradient, and its variance is divided
by the square of the magnification, taken along the way from the start to ``mcraise-tuned``.
"""

from dataclasses import dataclass

import click
import numpy as np

from arena.cli.running import run
from arena.conditions.pairing import legs
from arena.execution.base import Execution
from arena.host.embedded import open_arena
from arena.plugins import make_game
from arena.processes.launcher import Launcher, StartedBot
from bots.mcraise.tuned import McRaiseTuned
from protocol.client import Client
from protocol.params import defaults
from protocol.records import GameSpec, MatchSpec, Pairing
from tuner.deals import SAME, DealChooser
from tuner.methods.base import Matrix, Vector, signs
from tuner.objective import Objective
from tuner.selection import choose_space
from tuner.space import Space

GAME = GameSpec("omaha8")
WIDTH = 0.15
BATCH_GAMES = 4000
RESAMPLES = 400


@dataclass(frozen=True)
class Variant:
    name: str
    pairing: Pairing = "duplicate"
    common: bool = True
    luck: bool = False
    deals: int = 1
    reuse: float = 0.0
    effort: int = 1
    """A ratio of slopes takes more games to measure than a variance."""


VARIANTS = [
    Variant("common random numbers, duplicate sets, q = 1", effort=3),
    Variant("no common random numbers, no pairing", pairing="none", common=False),
    Variant("no common random numbers", common=False),
    Variant("no pairing", pairing="none"),
    Variant("antithetic sets", pairing="antithetic"),
    Variant("q = 25 deals a perturbation", deals=25),
    Variant("luck-adjusted payoffs", luck=True),
    Variant("deck reuse, half of the deals", reuse=0.5, effort=3),
]


@dataclass(frozen=True)
class Sample:
    """A row for each independent part of the estimate: its sum of difference × direction."""

    parts: Matrix
    sets: int
    games: int
    alike: float

    def resampled(self, rng: np.random.Generator | None) -> tuple[float, Vector]:
        """Return the gradient's variance times the games played, and the gradient."""
        parts = self.parts if rng is None else rng.choice(self.parts, len(self.parts))
        variance = float(parts.var(axis=0).mean()) * len(parts) / self.sets**2
        return variance * self.games, parts.sum(axis=0) / self.sets


async def measure(
    client: Client, player: StartedBot, space: Space, variant: Variant, games: int, seed: str
) -> Sample:
    match = MatchSpec(
        GAME,
        [],
        pairing=variant.pairing,
        seed=seed,
        common_seeds=variant.common,
        luck_adjust=variant.luck,
    )
    run_id = (await client.open_run("benchmark")).run.id
    objective = Objective(
        Execution(client, Launcher(client, GAME)),
        run_id,
        match,
        player.entrant,
        [player.entrant],
        2,
    )
    pair_games = 2 * variant.deals * len(legs(make_game(GAME), variant.pairing, 2))
    batch, dealer, rng = (
        min(BATCH_GAMES, games) // pair_games,
        DealChooser([[]]),
        np.random.default_rng(1),
    )
    parts: dict[int, Vector] = {}  # A reused deal's differences are one part, not several.
    alike = 0
    while dealer.pairs * pair_games < games * variant.effort:
        directions = signs(rng, batch, len(space.axes))
        sides = (space.values(np.clip(space.start + s * directions, 0, 1)) for s in (WIDTH, -WIDTH))
        first_fresh = dealer.fresh
        comparisons = dealer.assign(list(zip(*sides)), variant.deals, variant.reuse)
        outcomes = await objective.compare(comparisons)
        dealer.remember(comparisons, outcomes, first_fresh)
        for comparison, outcome, direction in zip(comparisons, outcomes, directions):
            key = comparison.deals[0]
            parts[key] = parts.get(key, 0.0) + sum(outcome.differences) * direction
            alike += sum(abs(each) <= SAME for each in outcome.differences)
    sets = dealer.pairs * variant.deals
    return Sample(np.array(list(parts.values())), sets, dealer.pairs * pair_games, alike / sets)


def cost(
    sample: Sample, default: Sample, way: Vector | None, rng: np.random.Generator | None
) -> float:
    (variance, slope), (usual, usual_slope) = sample.resampled(rng), default.resampled(rng)
    magnification = 1.0 if way is None else float(slope @ way / (usual_slope @ way))
    return variance / usual / magnification**2


async def compare(games: int, seed: str) -> None:
    async with open_arena() as client, Launcher(client, GAME) as launcher:
        player = await launcher.start("mcraise")
        space = choose_space("mcraise", player.info.params, {})
        tuned = choose_space("mcraise", player.info.params, defaults(McRaiseTuned().params))
        rng = np.random.default_rng(0)
        print("| Methods | Sides alike | Games for equal precision | 95% interval |")
        print("|---|---|---|---|")
        default = None
        for variant in VARIANTS:
            sample = await measure(client, player, space, variant, games, seed)
            default = default or sample
            way = tuned.start - space.start if variant.reuse else None
            costs = [cost(sample, default, way, rng) for _ in range(RESAMPLES)]
            interval = "{:.2f} to {:.2f}".format(*np.percentile(costs, [2.5, 97.5]))
            print(
                f"| {variant.name} | {sample.alike:.0%} | {cost(sample, default, way, None):.2f} "
                f"| {'' if sample is default else interval} |",
                flush=True,
            )


@click.command(help=__doc__)
@click.option("--games", default=10_000, show_default=True, help="For each row.")
@click.option("--seed", default="methods", show_default=True)
def main(games: int, seed: str) -> None:
    run(compare(games, seed))


if __name__ == "__main__":
    main()
