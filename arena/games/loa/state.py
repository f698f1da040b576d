"""A game of Lines of Action in progress, by the rules of the Computer Olympiad."""

from collections import Counter
from collections.abc import Iterable, Sequence

from arena.games.board import DRAW, REPETITIONS, BoardState
from arena.games.loa.rules import START, Position
from protocol.turns import View


class Board(BoardState):
    """The position, and as much of its past as the rules need."""

    def __init__(
        self, moves: Iterable[str] = (), max_moves: int | None = None, start: Position = START
    ) -> None:
        self.position = start
        self.max_moves = max_moves
        self.to_act = (start.turn,)
        self.actions = []
        self._seen = Counter([start])
        self._legal: list[str] = []
        for move in moves:
            self.push(move)

    def legal(self, seat: int) -> Sequence[str]:
        if not self._legal:
            self._legal = self.position.moves()
        return self._legal

    def view(self, seat: int) -> View:
        return {
            "board": self.position.rows(),
            "turn": self.position.turn,
            "moves": self.actions.copy(),
            "moves_left": self.max_moves and self.max_moves - len(self.actions),
            "ending": self.ending,
        }

    def push(self, *actions: str) -> None:
        (move,) = actions
        self.actions.append(move)
        self.position = self.position.after(move)
        self._seen[self.position] += 1
        self._legal = []
        if (payoff := self.position.outcome()) is not None:
            self._end("simultaneous connection" if payoff == DRAW else "connection", payoff)
        elif self._seen[self.position] == REPETITIONS:
            self._end("repetition", DRAW)
        elif len(self.actions) == self.max_moves:
            self._end("move cap", DRAW)
        else:
            self.to_act = (self.position.turn,)

    def made_progress(self) -> bool:
        return "x" in self.actions[-1]

    def _end(self, ending: str, black_payoff: float) -> None:
        self.ending = ending
        self.payoffs = [black_payoff, 1 - black_payoff]
        self.to_act = ()


def positions_in(view: View) -> list[Position]:
    """Return a view's positions since the last capture, which alone can recur; the present last."""
    positions = [Position.from_rows(view["board"], view["turn"])]
    for move in reversed(view["moves"]):
        if "x" in move:
            break
        positions.append(positions[-1].before(move))
    return positions[::-1]
