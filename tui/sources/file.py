"""A file of games, made to look like an arena."""

import asyncio
from collections import defaultdict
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
from tui.sources.set_scan import scores

FILE_RUN = -1
"""The id of the one run in a file, which no store uses."""
REST_SECONDS = 0.005
"""Between parts of a file, so that the interface answers keys."""


class FileMirror(Mirror):
    """The games of a file, as one finished match."""

    def __init__(self, path: Path, given: str | None) -> None:
        from arena.formats.registry import read_games  # It imports numpy, for poker.

        super().__init__(str(path))
        game = load_game(given) if given else None
        self._games = read_games(path, game, partial(find_game, given=given))
        self._title, self.reached = path.name, True
        self._scores: defaultdict[int, Moments] = defaultdict(Moments)
        self._sets = self._legs = self._named = 0
        self._count_up()
        self._summarise()

    async def follow(self) -> None:
        """Read the rest of the file, while its first games are shown."""
        while not self._games.is_whole:
            await asyncio.sleep(REST_SECONDS)
            await self._read_to(self._games.count + 1)
        await asyncio.Event().wait()

    async def sets(self, run: int, first: int, limit: int) -> AsyncGenerator[SetRecord, None]:
        await self._read_to(first + 1)
        start = self._games.place_of(first)
        for place in range(start, start + limit):
            await self._read_to(place + 1)
            if place >= self._games.count:
                return
            yield self._checked(place)

    async def results(self, run: int, first: int, limit: int) -> AsyncGenerator[SetRecord, None]:
        await self._read_to(first + limit)
        start = self._games.place_of(first)
        for place in range(start, min(start + limit, self._games.count)):
            yield self._games.results(place, place + 1)[0]

    async def set_before(self, run: int, number: int) -> SetRecord | None:
        return self._checked(place - 1) if (place := self._games.place_of(number)) else None

    def _checked(self, place: int) -> SetRecord:
        record = self._games.checked(place)
        if any(entrant >= self._named for leg in record.legs for entrant in leg.seats):
            self._summarise()
        return record

    async def _read_to(self, sets: int) -> None:
        while self._games.count < sets and not self._games.is_whole:
            self._games.read_on()
            self._count_up()
            if self._games.is_whole:
                self._summarise()
            await asyncio.sleep(0)

    def _count_up(self) -> None:
        for record in self._games.results(self._sets, self._games.count):
            self._sets, self._legs = self._sets + 1, self._legs + len(record.legs)
            for entrant, score in scores(record, adjusted=True).items():
                self._scores[entrant].add(score)

    def _summarise(self) -> None:
        games, left_out = self._games, self._games.left_out
        verdict = "Each game that is shown follows the rules."
        verdict += f" {left_out:,} left out." if left_out else ""
        verdict += "" if games.is_whole else " The rest of the file is being read."
        summary = MatchSummary(
            game=games.game.name,
            games=self._legs,
            sets=self._sets,
            planned_sets=self._sets,
            pairing="none",
            unit=make_game(games.game).unit,
            seconds=0,
            decisions=0,
            isolated=True,
            verdict=verdict,
            bots=[_standing(name, self._scores[n]) for n, name in enumerate(games.names)],
        )
        self.notes, self._named = games.notes, len(summary.bots)
        fields = msgspec.to_builtins(summary)
        self.runs[FILE_RUN] = Run(FILE_RUN, "match", self._title, "finished", 0, fields, games.game)


def _standing(name: str, scores: Moments) -> Standing:
    """A player may have sat in only a few of the file's sets, so the interval goes by those."""
    interval = student_interval(scores.mean, scores.stderr, scores.count)
    return Standing(name, scores.mean, scores.stderr, 0, interval=interval)
