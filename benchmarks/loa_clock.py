"""mia on the clock: against OpenSpiel's MCTS at equal time, and for losses on time."""

from pathlib import Path

import click

from benchmarks.loa_match import match, score

MCTS = str(Path(__file__).with_name("loa_mcts.py"))


@click.command(help=__doc__)
@click.option("--mcts-games", default=100, show_default=True)
@click.option("--move-time", default="0.05", show_default=True, help="Seconds, in those games.")
@click.option("--clock-games", default=200, show_default=True)
def main(mcts_games: int, move_time: str, clock_games: int) -> None:
    # The peer thinks for all its time and then answers, so a wide margin keeps it from forfeits.
    result = match(
        "mia", MCTS, mcts_games, "--seed", "1", "--move-time", move_time, "--margin", "2"
    )
    mean, half = score(result)
    click.echo(
        f"Against OpenSpiel's MCTS at {move_time} s a move: {mean:.1%} ± {half:.1%} over "
        f"{result['games']} games (target 95%); it forfeited {result['bots'][1]['forfeits']}"
    )
    result = match("mia-tuned", "mia", clock_games, "--seed", "1", "--clock", "1+0.01")
    mean, half = score(result)
    forfeits = sum(bot["forfeits"] for bot in result["bots"])
    click.echo(
        f"At 1 s + 10 ms: {forfeits} of {result['games']} games forfeited (target 0); "
        f"mia-tuned scored {mean:.3f} ± {half:.3f} against mia"
    )


if __name__ == "__main__":
    main()
