"""Where the interface gets what it shows: an arena, the store, a broker or a file."""

import re
from bisect import bisect_left
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from arena.cli import flags
from arena.cli.venue import Venue
from arena.clients.mirror import ArenaMirror, Mirror
from arena.kit.plugins import make_game
from protocol.errors import ArenaError
from protocol.records import GameSpec, MatchSummary, Run, SetRecord, Standing
from tui.survey import Survey

if TYPE_CHECKING:
    from arena.formats.readers import Games

FILE_RUN = -1
"""The id of the one run in a file, which no store uses."""


class FileMirror(Mirror):
    """The games of a file, as one finished match."""

    def __init__(self, path: Path, games: "Games") -> None:
        super().__init__(str(path))
        self.notes, self._sets = games.notes, sorted(games.sets, key=lambda each: each.number)
        survey = Survey(len(games.names))
        for record in self._sets:
            survey.add(record)
        left_out = f" {len(games.notes):,} left out." if games.notes else ""
        summary = MatchSummary(
            game=games.game.name,
            games=sum(len(record.legs) for record in self._sets),
            sets=survey.sets,
            planned_sets=survey.sets,
            pairing="none",
            unit=make_game(games.game).unit,
            seconds=0,
            decisions=0,
            isolated=True,
            verdict=f"These games follow the rules.{left_out}",
            bots=[Standing(n, m.mean, m.stderr, 0) for n, m in zip(games.names, survey.moments)],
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


@asynccontextmanager
async def arena_of(venue: Venue, *, existing: bool) -> AsyncIterator[ArenaMirror]:
    """Yield a mirror, not yet following, of the arena named or of one started on the store."""
    async with AsyncExitStack() as stack:
        url = venue.arena or (await stack.enter_async_context(venue.open(existing=existing))).url
        mirror = ArenaMirror(url, stored=True)
        mirror.address = venue.arena or str(venue.store_path)
        yield mirror


async def find_run(mirror: Mirror, run: int | None) -> Run:
    """Return a run, by default the newest."""
    if run is None:
        run = max((each.id for each in mirror.runs.values() if each.parent is None), default=None)
    if run is None:
        raise ArenaError(f"{mirror.address} has no runs yet. `arena match` plays a match.")
    await mirror.load(run)
    if run not in mirror.runs:
        raise ArenaError(f"{mirror.address} has no run {run}.")
    if parent := mirror.runs[run].parent:
        await mirror.load(parent)
    return mirror.runs[run]


@asynccontextmanager
async def recorded(
    source: str, game: GameSpec | None, venue: Venue
) -> AsyncIterator[tuple[Mirror, Run]]:
    """Yield the run that an id or a file's name stands for, and where its games are."""
    if not re.fullmatch("[0-9]+|last", source, re.IGNORECASE):
        from arena.formats.readers import read_games

        file = FileMirror(Path(source), read_games(Path(source), game))
        yield file, file.runs[FILE_RUN]
        return
    if game:
        raise ArenaError("--game is for files: a stored match knows its game.")
    async with arena_of(venue, existing=True) as mirror, mirror.following():
        run = await find_run(mirror, flags.run_id(source))
        if run.kind != "match" and not any(e.parent == run.id for e in mirror.runs.values()):
            raise ArenaError(f"run {run.id} keeps no games. `arena watch {run.id}` shows it.")
        yield mirror, run
