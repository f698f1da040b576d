r"""``python -m bots.cli.undecided``: cutting games short where they are decided, for loa-moves.

Once a game is decided, most moves score alike. In this recipe a shallow search chooses one move,
and a judge with 40 times its nodes scores it. Some games are set aside for the final test, and a
match is worth playing only if that shows a gain.

    cp bots/mia/data/evaluation.toml .
    bot=mia:nodes=1000,params=evaluation.toml
    arena match loa $bot $bot --pairing none --games 400 --seed positions
    arena export last --out played.jsonl
    python -m bots.cli.undecided played.jsonl --nodes 40000 --params evaluation.toml --out cut.txt
    head -n 160 cut.txt > seen.txt
    tail -n +161 cut.txt > unseen.txt
    arena tune loa-moves:games=seen.txt,unseen=unseen.txt $bot --out move-score.toml \
        --only traits,contrast,least_cost --optimizer rspsa:width=0.12 \
        --opponent mia-judge:nodes=40000,neutral=on,params=evaluation.toml \
        --games 80000 --test-games 5900 --monitor 0 --seed move-score
"""

import click

from arena.files.inputs import guarding_inputs
from arena.files.writing import check_writable, write_file
from arena.games.loa.movefile import read_games
from arena.games.loa.moves import FIRST_POSITION
from arena.sources.bot_keys import param_values
from bots.mia.judge import Judge
from protocol.errors import ArenaError
from protocol.params import defaults


@click.command()
@click.argument("games")
@click.option("--out", required=True, metavar="FILE", help="The file of shortened games to write.")
@click.option("--nodes", default=100_000, show_default=True, help="The neutral judge's budget.")
@click.option("--params", metavar="FILE", help="The judge's parameters.")
@click.option(
    "--margin",
    type=click.IntRange(1),
    default=400,
    show_default=True,
    help="A score this large, for either side, decides a game.",
)
@guarding_inputs()
def undecided(games: str, out: str, nodes: int, params: str | None, margin: int) -> None:
    """Cut each of GAMES short at the first position that a neutral mia-judge finds decided."""
    try:
        check_writable(out)
        whole = [game.split() for game in read_games(games)]
        given = param_values("mia-judge", Judge.params, {"params": params} if params else {})
        judge, values = Judge(nodes=nodes, neutral=True), defaults(Judge.params) | given
        cut = [judge.until_decided(moves, values, margin) for moves in whole]
        if not (kept := positions_in(cut)):
            raise ArenaError(f"{games} has no undecided position after {FIRST_POSITION} moves.")
        write_file(out, "".join(" ".join(moves) + "\n" for moves in cut))
    except ArenaError as error:
        raise click.ClickException(str(error)) from None
    click.echo(f"Kept {kept:,} of {positions_in(whole):,} positions.")


def positions_in(games: list[list[str]]) -> int:
    """Return how many positions loa-moves would take from some games."""
    return sum(len(moves[FIRST_POSITION:]) for moves in games)


if __name__ == "__main__":
    undecided()
