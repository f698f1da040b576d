"""Compare the referee's and the searcher's legal moves with OpenSpiel's along random games."""

from random import Random

import click
import pyspiel

from arena.games.loa.state import Board
from bots.mia.bits import signed
from bots.mia.board import move_name
from bots.mia.count import categorise
from bots.mia.memory import new_memory


@click.command(help=__doc__)
@click.option("--games", default=2000, show_default=True)
def main(games: int) -> None:
    game, memory, rng = pyspiel.load_game("lines_of_action"), new_memory(), Random(0)
    positions = winners = 0
    for _ in range(games):
        board, theirs = Board(), game.new_initial_state()
        while not theirs.is_terminal():
            position = board.position
            actions = {theirs.action_to_string(action): action for action in theirs.legal_actions()}
            own, enemy = position[position.turn], position[1 - position.turn]
            found = categorise(memory, signed(own), signed(enemy))
            searched = [move_name(move, position) for move in memory["moves"][0, :found].tolist()]
            if not board.to_act or not sorted(position.moves()) == sorted(searched) == sorted(
                actions
            ):
                raise click.ClickException(f"The moves differ after {' '.join(board.actions)}")
            move = rng.choice(searched)
            board.push(move)
            theirs.apply_action(actions[move])
            positions += 1
        # OpenSpiel's rules differ from the Olympiad's on every other ending.
        if board.ending == "connection":
            if board.payoffs != [(1 + value) / 2 for value in theirs.returns()]:
                raise click.ClickException(f"The winners differ after {' '.join(board.actions)}")
            winners += 1
    click.echo(
        f"{games:,} games: moves agree in all {positions:,} positions; {winners:,} winners too"
    )


if __name__ == "__main__":
    main()
