"""Any two-player zero-sum game of one simultaneous move, given by its table of payoffs."""

from collections.abc import Sequence
from typing import Any

from arena.games.base import Deal, Game, State
from arena.games.matrix_file import MAX_ACTIONS, read_matrix
from protocol.errors import ArenaError, printable, suggest
from protocol.turns import View

MAX_PAYOFF = 1e12
MAX_NAME = 60


class Matrix(Game):
    """A zero-sum payoff table from a CSV file, as in matrix:file=m.csv; seat 0 picks the row.

    Seat 1 picks the column at the same time, and pays seat 0 what is in that cell. Actions are the
    names of the rows and columns, by default their numbers from 1.
    """

    hidden = False
    typed_options = ("file",)

    def __init__(
        self,
        payoffs: list[list[float]],
        rows: list[str] | None = None,
        columns: list[str] | None = None,
    ) -> None:
        if not payoffs or not payoffs[0]:
            raise ArenaError("matrix: the table is empty.")
        height, width = len(payoffs), len(payoffs[0])
        if max(height, width) > MAX_ACTIONS:
            raise ArenaError(
                f"matrix: a table of {height} × {width} is too large. "
                f"Each side may have {MAX_ACTIONS} actions."
            )
        for number, row in enumerate(payoffs, start=1):
            if len(row) != width:
                raise ArenaError(f"matrix: row {number} has {len(row)} payoffs, not {width}.")
            if not all(abs(payoff) <= MAX_PAYOFF for payoff in row):
                raise ArenaError(f"matrix: row {number} has a payoff beyond ±{MAX_PAYOFF:g}.")
        self.payoffs = payoffs
        self.names = (_names("row", rows, height), _names("column", columns, width))
        self.largest = max(abs(payoff) for row in payoffs for payoff in row)

    @classmethod
    def read_options(cls, options: dict[str, Any]) -> dict[str, Any]:
        for key in options.keys() - {"file"}:
            raise ArenaError(f"matrix has no option {key!r}. {suggest(key, ['file'])}")
        if not options.get("file"):
            raise ArenaError("matrix needs a table of payoffs, as in matrix:file=m.csv.")
        table = read_matrix(options["file"])
        try:
            cls(**table)
        except ArenaError as error:
            raise ArenaError(str(error).replace("matrix", str(options["file"]), 1)) from None
        return table

    def start(self, deal: Deal, players: int) -> "MatrixState":
        return MatrixState(self)


def _names(side: str, given: list[str] | None, count: int) -> tuple[str, ...]:
    if given is None:
        return tuple(str(number) for number in range(1, count + 1))
    if len(given) != count:
        raise ArenaError(f"matrix: there are {len(given)} names for {count} {side}s.")
    for name in given:
        if not 0 < len(name) <= MAX_NAME or not name.isprintable():
            raise ArenaError(
                f"matrix: the {side} name '{printable(name, MAX_NAME)}' must be "
                f"1 to {MAX_NAME} printable characters."
            )
        if given.count(name) > 1:
            raise ArenaError(f"matrix: two {side}s are named {name!r}.")
    return tuple(given)


class MatrixState(State):
    """One game. A forfeit costs as much as the largest payoff in the table."""

    def __init__(self, game: Matrix) -> None:
        self.game = game
        self.stakes = (0.0 - game.largest, game.largest)
        self.to_act = (0, 1)
        self.actions = []

    def legal(self, seat: int) -> Sequence[str]:
        return self.game.names[seat]

    def view(self, seat: int) -> View:
        return {"actions": tuple(self.actions)}

    def push(self, *actions: str) -> None:
        rows, columns = self.game.names
        won = self.game.payoffs[rows.index(actions[0])][columns.index(actions[1])]
        self.actions += actions
        self.payoffs = [won, 0.0 - won]
        self.to_act = ()
