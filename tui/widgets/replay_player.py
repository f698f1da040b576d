"""A match at a human pace: samples of it while it runs, and set after set once it is over."""

import asyncio
import time
from collections.abc import Awaitable, Iterator
from contextlib import suppress

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widgets import Static

from arena.reports.drawing.canvas import distinct
from arena.reports.drawing.palette import PALETTES
from arena.reports.painters.rules import Rules
from arena.reports.words import amount
from arena.sources.games import find_game
from arena.spectate.mirror import Mirror, match_summary
from protocol.errors import ArenaError
from protocol.records import GameRecord, GameSpec, MatchSample, Run, SetRecord
from tui.sources.set_scan import scores
from tui.widgets.game_panels import GamePanels, Panel
from tui.widgets.set_replay import SetReplay
from tui.widgets.words import fitting

STEP_SECONDS = 0.8
ENDING_STEPS = 4
"""How long the end of a set stays up."""
SPEEDS = (0.25, 0.5, 1, 2, 4, 8)
PULSE_SECONDS = 0.1
NAME_WIDTH = 16
WITHHELD = (
    "The cards are withheld until the tournament is over, because its other matches are played "
    "on the same deals."
)


class ReplayPlayer(Vertical):
    """It loads each set into a ``SetReplay``, and draws that above a status line."""

    def __init__(self, mirror: Mirror, *, paused: bool = False) -> None:
        super().__init__()
        self.panels = GamePanels()
        self.replay: SetReplay | None = None
        self.rules: Rules | None = None
        self.paused = paused
        self.speed: float = 1
        self.live_only = False
        self.remark = ""
        """Why this set was chosen."""
        self._mirror = mirror
        self._run_id: int | None = None
        self._record: SetRecord | None = None
        """The last whole set that was shown."""
        self._due = 0.0
        """When to move on."""
        self._turn = asyncio.Lock()
        self._line = Static(id="replay-status")

    def compose(self) -> ComposeResult:
        yield self.panels
        yield self._line

    def on_mount(self) -> None:
        self.run_worker(self._keep_playing())

    def on_resize(self) -> None:
        self.call_after_refresh(self.redraw)

    def show_match(self, run_id: int | None) -> None:
        """Turn to another match."""
        if run_id != self._run_id:
            self._run_id, self.rules, self.replay, self._record = run_id, None, None, None
            self.panels.say("" if run_id is None else "Loading the game…")
            self._line.update("")

    def pause(self, paused: bool) -> None:
        self.paused, self._due = paused, 0.0
        self.redraw()

    def step(self, by: int) -> None:
        if self.replay:
            self.replay.go(self.replay.step + by)
        self.pause(True)

    def change_speed(self, by: int) -> None:
        self.speed = SPEEDS[min(max(SPEEDS.index(self.speed) + by, 0), len(SPEEDS) - 1)]
        self._due = min(self._due, time.monotonic() + STEP_SECONDS / self.speed)
        self.redraw()

    def shift_legs(self, by: int) -> None:
        if replay := self.replay:
            replay.frame(replay.shown.start + by * len(replay.shown), len(replay.shown))
            self.redraw()

    async def turn_to(self, number: int, remark: str = "") -> bool:
        """Show the first set that can be had from a number on, if there is one."""
        return await self._turn_to(self._from(number), remark)

    async def turn(self, by: int) -> bool:
        """Show the set after the present one, or the one before."""
        number = self._record.number if self._record else -1
        if by > 0:
            return await self.turn_to(number + 1)
        before = self._mirror.set_before(self._run_id or 0, number + (not self._is_whole()))
        return await self._turn_to(before, "")

    def redraw(self) -> None:
        if not (replay := self.replay) or not self.rules:
            return
        painter = self.rules.painter
        players = len(replay.legs[0].seats) if replay.legs else 2
        replay.frame(replay.shown.start, self.panels.room(painter, players))
        panels = []
        for leg in replay.shown:
            before, scene = replay.moment(leg)
            title = f"Leg {leg + 1}/{len(replay.legs)}" if len(replay.legs) > 1 else "Game"
            if len(scene.moves) > 1:
                caption = " against ".join(action for _, action in scene.moves)
            else:
                told = [] if scene.remark or not self.rules.game else self.rules.tell(before, scene)
                caption = " · ".join(told if len(told) < 3 else told[:1])
            panels.append(Panel(scene, title, caption))
        self.panels.show(painter, panels)
        self._line.update(self._status_line(replay), layout=False)

    @property
    def _run(self) -> Run | None:
        return self._mirror.runs.get(self._run_id or 0)

    async def _keep_playing(self) -> None:
        while True:
            if (run := self._run) and self.screen.is_active and self.size.height:
                async with self._turn:
                    try:
                        await self._proceed(run)
                    except ArenaError as error:
                        self._due = time.monotonic() + 1
                        if not self.replay:
                            self.panels.say(str(error))
            await asyncio.sleep(PULSE_SECONDS)

    async def _proceed(self, run: Run) -> None:
        if not await self._prepare(run) or time.monotonic() < self._due:
            return
        replay = self.replay
        if replay and self.paused:
            return
        if replay and self._is_whole() and replay.step < replay.last and not self.live_only:
            replay.go(replay.step + 1)
            self._present()
        else:
            await self._choose(run)

    async def _prepare(self, run: Run) -> bool:
        """Return whether the match's games may be shown."""
        rules = self.rules or (run.game and await asyncio.to_thread(_rules_of, run.game))
        if not rules or run.id != self._run_id:
            return False
        self.rules, parent = rules, self._mirror.runs.get(run.parent or 0)
        shares_deals = parent and parent.status == "running" and not parent.summary.get("league")
        if shares_deals and rules.game and rules.game.hidden:
            self.replay = None
            self.panels.say(WITHHELD)
            return False
        return True

    async def _choose(self, run: Run) -> None:
        """Take the newest set that has not been shown; failing that, a game in progress."""
        after = self._record.number + 1 if self._record else 0
        sample = self._mirror.samples.get(run.id) if run.status == "running" else None
        if sample:
            record = self._fresh_set(sample, after)
        else:
            summary = match_summary(run)
            newest = summary.sets - 1 if summary and run.status == "running" else 0
            record = await self._from(max(after, newest))
            self._due = time.monotonic() + 1
            if record is None and self._record and not self._is_whole():
                record = self._record
        if run.id != self._run_id:
            return
        if record:
            self._load(record)
        elif sample and sample.live:
            self._follow(sample.live)
        elif not self.replay:
            running = run.status == "running"
            self.panels.say("Waiting for the first whole set…" if running else "No games to show.")
        elif run.status != "running" and not self._is_whole():
            self.redraw()

    def _fresh_set(self, sample: MatchSample, after: int) -> SetRecord | None:
        fresh = sample.latest and sample.latest.number >= after
        return sample.latest if fresh and not (self.live_only and sample.live) else None

    async def _from(self, number: int) -> SetRecord | None:
        found = [each async for each in self._mirror.sets(self._run_id or 0, number, 1)]
        return found[0] if found else None

    async def _turn_to(self, search: Awaitable[SetRecord | None], remark: str) -> bool:
        async with self._turn:
            record, run = await search, self._run
            if record and run and await self._prepare(run):
                self.live_only = False
                self._load(record, remark)
        return record is not None

    def _load(self, record: SetRecord, remark: str = "") -> None:
        assert self.rules
        self._record, self.remark = record, remark
        self.replay = SetReplay(self.rules, self._names(), record.legs, record.number)
        self._present()

    def _follow(self, game: GameRecord) -> None:
        assert self.rules
        if not self.replay or self.replay.legs != [game]:
            self.replay, self.remark = SetReplay(self.rules, self._names(), [game], None), ""
            self.replay.go(self.replay.last)
            self.redraw()

    def _present(self) -> None:
        self.redraw()
        ended = self.replay and self.replay.step == self.replay.last
        self._due = time.monotonic() + STEP_SECONDS / self.speed * (ENDING_STEPS if ended else 1)

    def _is_whole(self) -> bool:
        """Return whether a whole set is being shown, rather than a game in progress."""
        return self.replay is not None and self.replay.number is not None

    def _names(self) -> list[str]:
        summary = match_summary(self._run) if self._run else None
        return distinct([bot.name for bot in summary.bots], NAME_WIDTH) if summary else []

    def _status_line(self, replay: SetReplay) -> Text:
        palette = PALETTES[self.app.theme]
        partial = " live" if self._run and self._run.status == "running" else " unfinished"
        parts = [
            Text(" paused " if self.paused else f" ▶ {self.speed:g}× ", palette.accent),
            Text(partial if replay.number is None else f" set {replay.number:,}", palette.text),
            Text(f"  step {replay.step}/{replay.last}", palette.muted),
        ]
        if self.remark:
            parts.append(Text(f"  {self.remark}", palette.accent))
        if self._record and replay.number is not None and replay.step == replay.last:
            parts += [Text("  per game:", palette.muted), *self._scores(self._record)]
        return fitting(parts, self.size.width)

    def _scores(self, record: SetRecord) -> Iterator[Text]:
        palette, names = PALETTES[self.app.theme], self._names()
        for entrant, score in scores(record).items():
            name = names[entrant] if 0 <= entrant < len(names) else "?"
            figure = amount(score, signed=not self.panels.painter.win_loss)
            yield Text.assemble((f" {name}", palette.nth(entrant)), (f" {figure}", palette.text))


def _rules_of(game: GameSpec) -> Rules:
    with suppress(ArenaError):  # Its records can be shown without its file.
        find_game(game)
    return Rules(game)
