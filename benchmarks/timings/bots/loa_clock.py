"""mia on the clock: against OpenSpiel's MCTS at equal time, and for losses on time."""

from pathlib import Path
from typing import Any

import click

from arena.stats.moments import margin
from benchmarks.harness import arena

MCTS = Path(__file__).resolve().with_name("loa_mcts.py")


def score(result: dict[str, Any]) -> str:
    """Return the first bot's mean with its 95% interval."""
    first = result["bots"][0]
    half = margin(first["stderr"], result["sets"])
    return f"{first['mean']:.3f} ± {half:.3f} over {result['games']} games"


@click.command(help=__doc__)
@click.option("--mcts-games", default=100, show_default=True)
@click.option("--move-time", default=0.05, show_default=True, help="Seconds, in those games.")
@click.option("--clock-games", default=200, show_default=True)
def main(mcts_games: int, move_time: float, clock_games: int) -> None:
    # The peer thinks for all its time and then answers, so a wide margin keeps it from forfeits.
    clock = ("--move-time", move_time, "--margin", 2)
    result = arena("match", "loa", "mia", MCTS, "--games", mcts_games, "--seed", 1, *clock)
    click.echo(
        f"Against OpenSpiel's MCTS at {move_time} s a move: {score(result)} (target 0.95); "
        f"it forfeited {result['bots'][1]['forfeits']}"
    )
    bots = ("mia-tuned", "mia")
    result = arena("match", "loa", *bots, "--games", clock_games, "--seed", 1, "--clock", "1+0.01")
    forfeits = sum(bot["forfeits"] for bot in result["bots"])
    click.echo(
        f"At 1 s + 10 ms: {forfeits} games forfeited (target 0); "
        f"mia-tuned against mia {score(result)}"
    )


if __name__ == "__main__":
    main()
