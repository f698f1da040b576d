"""``python -m bots.cli.count``: counting mia's starting category weights from games.

The shipped ones came from games that mia played without them:

    plain=mia:nodes=20000,rps=off,category_order=off,null_move=on,multi_cut=on
    arena match loa $plain $plain --pairing none --games 600 --seed 1
    arena export last --out selfplay.jsonl
    python -m bots.cli.count selfplay.jsonl --out counted.toml
"""

import click
import numpy as np

from arena.files.inputs import guarding_inputs
from arena.files.writing import check_writable
from arena.formats.paramfile import write_values
from arena.games.loa.game import RANDOM_MOVES
from arena.games.loa.movefile import read_games
from bots.mia.categories import costs_from_counts
from bots.mia.count import count_moves
from protocol.errors import ArenaError


@click.command()
@click.argument("games")
@click.option("--out", required=True, metavar="FILE", help="The parameter file to write.")
@click.option("--skip", default=RANDOM_MOVES, show_default=True, help="Opening moves to leave out.")
@guarding_inputs()
def count(games: str, out: str, skip: int) -> None:
    """Count mia's category weights from GAMES, exported as JSON lines or written a game a line."""
    try:
        check_writable(out)
        played, available = count_moves(read_games(games), skip)
        if not played.any():
            raise ArenaError(f"{games} has no game of more than {skip} moves.")
        costs = costs_from_counts(played, available).round(2).tolist()
        write_values(out, {"categories": costs}, {"game": "loa", "bot": "mia"})
    except ArenaError as error:
        raise click.ClickException(str(error)) from None
    click.echo(f"Counted {played.sum():,} moves, in {np.count_nonzero(available)} categories.")


if __name__ == "__main__":
    count()
