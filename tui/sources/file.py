"""A file of games, made to look like an arena."""

from bisect import bisect_left
from collections.abc import AsyncGenerator
from functools import partial
from pathlib import Path

import msgspec

from arena.plugins import make_game
from arena.sources.games import find_game, load_game
from arena.spectate.mirror import Mirror
from arena.stats.intervals import student_interval
from arena.stats.moments import Moments
from protocol.records import MatchSummary, Run, SetRecord, Standing
from tui.sources.set_scan import SetScan

FILE_RUN = -1
"""The id of the one run in a file, which no store uses."""


class FileMirror(Mirror):
    """The games of a file, as one finished match."""

    def __init__(self, path: Path, given: str | None) -> None:
        from arena.formats.registry import read_games  # It imports numpy, for poker.

        super().__init__(str(path))
        game = load_game(given) if given else None
        games = read_games(path, game, partial(find_game, given=given))
        self.notes, self._sets = games.notes, games.sets
        scan = SetScan(len(games.names))
        for record in self._sets:
            scan.add(record)
        left_out = f" {games.left_out:,} left out." if games.left_out else ""
        summary = MatchSummary(
            game=games.game.name,
            games=sum(len(record.legs) for record in self._sets),
            sets=scan.sets,
            planned_sets=scan.sets,
            pairing="none",
            unit=make_game(games.game).unit,
            seconds=0,
            decisions=0,
            isolated=True,
            verdict=f"These games follow the rules.{left_out}",
            bots=list(map(_standing, games.names, scan.moments)),
        )
        fields = msgspec.to_builtins(summary)
        self.runs[FILE_RUN] = Run(FILE_RUN, "match", path.name, "finished", 0, fields, games.game)

    async def follow(self) -> None:
        """A file does not change."""

    async def sets(self, run: int, first: int, limit: int) -> AsyncGenerator[SetRecord, None]:
        start = self._place(first)
        for record in self._sets[start : start + limit]:
            yield record

    async def set_before(self, run: int, number: int) -> SetRecord | None:
        return self._sets[place - 1] if (place := self._place(number)) else None

    def _place(self, number: int) -> int:
        return bisect_left(self._sets, number, key=lambda record: record.number)


def _standing(name: str, scores: Moments) -> Standing:
    """A player may have sat in only a few of the file's sets, so the interval goes by those."""
    interval = student_interval(scores.mean, scores.stderr, scores.count)
    return Standing(name, scores.mean, scores.stderr, 0, interval=interval)
