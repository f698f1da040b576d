"""Looking for illegal principal variations, which often show a fault in an engine's tables."""

import math
import time
from collections.abc import Sequence
from itertools import islice

from arena.bridges.base import Setup
from arena.bridges.uci.search import read_report
from protocol.errors import printable
from protocol.turns import View

SHARE = 0.005
"""The most of an engine's time that looking may take. At 50 ms a move, that covers every search."""
HEAD_START = 2.0
"""Seconds whose share may be used at once."""


class VariationCheck:
    """Looks at a search's last variation when there is time. ``arena check`` looks at all."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._next_look = time.perf_counter() - HEAD_START
        try:
            import chess
        except ImportError:  # `arena bot` can do without it.
            self._next_look = math.inf
        else:
            self._board, self._move = chess.Board, chess.Move.from_uci

    def check(self, said: Sequence[str], view: View) -> None:
        if (began := time.perf_counter()) < self._next_look:
            return
        variations = filter(None, (read_report(line).get("pv") for line in reversed(said)))
        for moves in islice(variations, None if self._setup.checking else 1):
            if move := self._first_illegal(view, moves):
                self._next_look = math.inf
                self._setup.warn("gives illegal principal variations.")
                self._setup.show_fault(f"{move} is illegal in its pv {printable(' '.join(moves))}")
                return
        if not self._setup.checking:
            self._next_look += (time.perf_counter() - began) / SHARE

    def _first_illegal(self, view: View, moves: Sequence[str]) -> str | None:
        board = self._board(view["fen"], chess960=view["chess960"])
        for word in moves:
            try:
                move = self._move(word)
            except ValueError:  # Some engines end a variation with a word such as <HT>.
                return None
            if not board.is_legal(move):
                return word
            board.push(move)
        return None
