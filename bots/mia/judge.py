"""The bot ``mia-judge``, which scores moves in ``loa-moves`` by a deep search."""

import hashlib
import math
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

import msgspec

from arena.cache import building, cache_dir
from arena.games.loa.moves import BEST_SCORE, FIRST_POSITION, JUDGE
from arena.games.loa.rules import START, Position
from bots.mia.player import batch_size, checked_limits
from bots.mia.settings import FORWARD_PRUNING
from bots.mia.weights import PARAMS
from protocol.bot import Bot
from protocol.errors import ArenaError
from protocol.params import Params
from protocol.turns import Turn

LOCK_TIMEOUT = 60.0
SELECTIVE = (*FORWARD_PRUNING, "category_order")
"""What would give a judge the blind spots of the search that it judges."""


class Judge(Bot):
    """Scores moves in loa-moves by a deep search, and keeps its scores on disk."""

    params = PARAMS
    games = ("loa-moves",)
    stateless = True

    def __init__(self, *, nodes: int = 100_000, scale: int = 400, neutral: bool = False) -> None:
        if scale < 1:
            raise ArenaError(f"scale must be at least 1, not {scale}.")
        self.scale = scale
        self.limits = checked_limits(nodes, None)
        self.batch = batch_size(nodes)

        from bots.mia.engine import Engine, version  # Only a bot that plays needs numba.

        self.engine = Engine(off=SELECTIVE if neutral else ())
        self.scores = Scores(f"{version()} {nodes} {neutral}")

    def act(self, turn: Turn) -> str:
        if JUDGE in turn.legal:
            return JUDGE
        position = Position.from_rows(turn.view["board"], turn.view["turn"])
        if (black_payoff := position.outcome()) is not None:
            return str(round(BEST_SCORE * (2 * black_payoff - 1) * (2 * position.turn - 1)))
        score = 0 if turn.view["ending"] else -self._search(position, turn.params)
        # Squashed, so that no forced result outweighs many ordinary positions.
        return str(round(BEST_SCORE * math.tanh(score / self.scale)))

    def until_decided(self, moves: list[str], params: Params, margin: int) -> list[str]:
        """Return a game's moves before the first position whose score reaches a margin.

        From there on most moves score alike. Whether a position is kept does not depend on the
        move that was played in it, so the blunders that decide games stay in.
        """
        position = START
        for played, move in enumerate(moves):
            if played >= FIRST_POSITION and abs(self._search(position, params)) >= margin:
                return moves[:played]
            position = position.after(move)
        return moves

    def _search(self, position: Position, params: Params) -> int:
        """Score a position for the side to move, whatever led to it."""
        question = repr(position) + msgspec.json.encode(params, order="sorted").decode()
        if (score := self.scores.get(question)) is None:
            score = self.engine.think([position], params, self.limits).score
            self.scores.put(question, score)
        return score


class Scores:
    """One judge's scores in the cache folder, shared by all its processes."""

    def __init__(self, judge: str) -> None:
        self.path = cache_dir() / f"mia-judge-{_digest(judge).hex()}.sqlite"
        with self._explaining(), building(self.path, None):
            self._db = sqlite3.connect(
                self.path, LOCK_TIMEOUT, isolation_level=None, check_same_thread=False
            )
            self._db.executescript(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
                "CREATE TABLE IF NOT EXISTS scores (key BLOB PRIMARY KEY, score INT) WITHOUT ROWID"
            )

    def get(self, question: str) -> int | None:
        """Return a score that was kept, if one was."""
        with self._explaining():
            found = self._db.execute("SELECT score FROM scores WHERE key = ?", [_digest(question)])
            return next((int(score) for (score,) in found.fetchall()), None)

    def put(self, question: str, score: int) -> None:
        """Keep a score."""
        with self._explaining():
            self._db.execute("REPLACE INTO scores VALUES (?, ?)", [_digest(question), score])

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise ArenaError(
                f"cannot use the cached scores in {self.path}: {error}. It is safe to delete."
            ) from None


def _digest(text: str) -> bytes:
    return hashlib.blake2b(text.encode(), digest_size=12).digest()
