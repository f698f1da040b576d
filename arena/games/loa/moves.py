"""The game ``loa-moves``: the move-score objective of Kocsis, Szepesvári and Winands (2005).

Pairings rotate the seats, so no seat can be the judge's. Each seat is dealt a position of its
own, and either moves in it or answers ``judge``. Then each move is scored by the other seat.
"""

from collections.abc import Sequence
from random import Random
from typing import Any

from arena.games.base import Deal, Game, State
from arena.games.book import DEALS_IN_RANGE, TEST_RANGE
from arena.games.loa.movefile import check_games, read_games
from arena.games.loa.openings import random_opening
from arena.games.loa.state import Board
from protocol.errors import ArenaError
from protocol.turns import View

JUDGE = "judge"
BEST_SCORE = 100
SCORES = [str(score) for score in range(-BEST_SCORE, BEST_SCORE + 1)]
FIRST_POSITION = 4
"""Games are taken up after so many moves, since random openings fill the first."""
RANDOM_LENGTHS = range(FIRST_POSITION, 13)


class JudgedMoves(Game):
    """Single Lines of Action moves, each scored by a judge such as mia-judge.

    Each seat is dealt a position, and either moves in it or answers ``judge``. The other seat then
    scores the move from -100 to 100. The mover is paid that score, and the judge loses it.
    """

    unit = "score/move"
    payoff_range = (-2.0 * BEST_SCORE, 2.0 * BEST_SCORE)  # If both seats move, and both judge.
    hidden = False
    deal_options = ("games", "unseen")

    def __init__(self, *, games: list[str] | None = None, unseen: list[str] | None = None) -> None:
        self.positions = _positions_in(games, "game")
        self.unseen = _positions_in(unseen, "unseen game")
        if unseen:
            if not games:
                raise ArenaError("loa-moves: unseen=FILE needs games=FILE, to tune on.")
            # Giving a number makes the arena look out for a test that goes round the list.
            self.distinct_deals = len(self.positions) ** 2 + len(self.unseen) // 2

    @classmethod
    def read_options(cls, options: dict[str, Any]) -> dict[str, Any]:
        paths = {name: options.get(name) for name in cls.deal_options}
        return options | {n: read_games(path) for n, path in paths.items() if isinstance(path, str)}

    def deal(self, rng: Random, players: int) -> Deal:
        return {"positions": [self._position(rng) for _ in range(players)]}

    def numbered_deal(self, number: int, rng: Random, players: int) -> Deal:
        """The test after tuning goes through the unseen positions in order, if there are any."""
        purpose, offset = divmod(number, DEALS_IN_RANGE)
        if purpose != TEST_RANGE or not self.unseen:
            return self.deal(rng, players)
        # Whole deals recur, rather than single positions, so that repeats are noticed.
        first = offset % max(len(self.unseen) // players, 1) * players
        chosen = (self.unseen[(first + seat) % len(self.unseen)] for seat in range(players))
        return {"positions": [moves[:length] for moves, length in chosen]}

    def start(self, deal: Deal, players: int) -> State:
        return MovesAndScores([Board(moves) for moves in deal["positions"]])

    def _position(self, rng: Random) -> list[str]:
        if not self.positions:
            return random_opening(rng, rng.choice(RANDOM_LENGTHS))
        moves, length = rng.choice(self.positions)
        return moves[:length]


def _positions_in(games: list[str] | None, label: str) -> list[tuple[list[str], int]]:
    """Return each position in which a move was played, as a game and a number of its moves."""
    positions = [
        (moves, length)
        for moves in check_games(games or (), f"loa-moves: {label}")
        for length in range(FIRST_POSITION, len(moves))
    ]
    if games and not positions:
        raise ArenaError(f"loa-moves: no {label} has more than {FIRST_POSITION} moves.")
    return positions


class MovesAndScores(State):
    """A board for each seat: first moved on by that seat, then shown to the other."""

    stakes = (-float(BEST_SCORE), float(BEST_SCORE))

    def __init__(self, boards: list[Board]) -> None:
        self.boards = boards
        self.to_act = (0, 1)
        self.actions = []

    def legal(self, seat: int) -> Sequence[str]:
        return SCORES if self.actions else [*self.boards[seat].legal(seat), JUDGE]

    def view(self, seat: int) -> View:
        scoring = bool(self.actions) and self.actions[1 - seat] != JUDGE
        board = self.boards[1 - seat if scoring else seat]
        return board.view(seat) | {"task": "score" if scoring else "move"}

    def push(self, *actions: str) -> None:
        if self.actions:
            lead = sum(int(score) * (2 * seat - 1) for seat, score in zip(self.to_act, actions))
            self.payoffs = [float(lead), float(-lead)]
            self.to_act = ()
        else:
            for board, action in zip(self.boards, actions):
                if action != JUDGE:
                    board.push(action)
            self.to_act = tuple(seat for seat in (0, 1) if actions[1 - seat] != JUDGE)
            if not self.to_act:
                self.payoffs = [0.0, 0.0]
        self.actions += actions
