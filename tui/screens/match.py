"""A match, live or stored: its games, its standings, and its running mean."""

import asyncio
from collections.abc import Awaitable, Iterable
from contextlib import suppress
from itertools import count

from textual import work
from textual.binding import Binding
from textual.containers import Horizontal
from textual.widget import Widget

from arena.reports.document import Curve
from arena.reports.drawing.canvas import distinct
from arena.reports.match import judged
from arena.runs.match.explanation import explain_differences, rules_of, stored_match
from arena.spectate.mirror import Mirror, Point, match_summary, point_of
from arena.stats.intervals import reach
from arena.stats.looks import while_running
from arena.stats.moments import margin
from arena.stats.spread import MIN_SETS
from protocol.errors import ArenaError, printable
from protocol.records import Interval, MatchSummary
from tui.screens.base import COMMON_BINDINGS, RunScreen
from tui.screens.explanation import ExplanationScreen
from tui.screens.question import Question
from tui.sources.overview import RunOverview
from tui.sources.set_scan import SetScan
from tui.widgets.caption import titled
from tui.widgets.chart import Chart
from tui.widgets.replay_player import ReplayPlayer
from tui.widgets.standings import MatchStandings

STEP, SPEED, SET, LEG, WIDEST = (
    Binding.Group(name, compact=True) for name in ("Step", "Speed", "Set", "Leg", "Diff")
)
MAX_SERIES = 4
MANY_SETS = 10_000
BAND_SLACK = 1.15
CHART_EVERY = 2
"""The chart is the dearest thing to draw, so a running match's gets only every second update."""


class MatchScreen(RunScreen, inherit_bindings=False):
    BINDINGS = [
        Binding("space", "pause", "Pause", key_display="spc"),
        Binding("left", "step(-1)", "Step back", group=STEP),
        Binding("right", "step(1)", "Step on", group=STEP),
        Binding("home", "step(-100_000)", "Go to the start of the set", show=False),
        Binding("end", "step(100_000)", "Go to its end", show=False),
        Binding("minus", "speed(-1)", "Slower", key_display="-", group=SPEED),
        Binding("plus,equals_sign", "speed(1)", "Faster", key_display="+", group=SPEED),
        Binding("p", "turn(-1)", "Previous set", group=SET),
        Binding("n", "turn(1)", "Next set", group=SET),
        Binding("up", "legs(-1)", "Earlier legs", group=LEG),
        Binding("down", "legs(1)", "Later legs", group=LEG),
        Binding("d", "widest(1)", "Next set in which the bots differed most", group=WIDEST),
        Binding("D", "widest(-1)", "Previous one", group=WIDEST),
        Binding("e", "explain", "Explain which differences cost or won the most", group=WIDEST),
        Binding("v", "live", "Live", tooltip="Stay with the game in progress, or with whole sets"),
        Binding("g", "ask", "Go", tooltip="Go to a set by number, once it is over", priority=True),
        *COMMON_BINDINGS,
    ]
    ABOUT = [
        "The games that shared a deal are the legs of a set, and are drawn side by side. Below "
        "are each bot's mean with its 95% interval, and the first bot's mean as the match grew.",
    ]

    def __init__(self, mirror: Mirror, run: int, *, paused: bool, first: int | None = None) -> None:
        super().__init__(mirror, run)
        self.player = ReplayPlayer(mirror, paused=paused)
        self.standings = MatchStandings(id="standings", classes="panel")
        self.chart = Chart(id="mean").add_class("panel")
        self._first = first
        summary = match_summary(mirror.runs[run])
        self._scan = SetScan(len(summary.bots) if summary else 0)
        self._rank = -1
        """The place, among the biggest differences, of the last one shown."""
        self._updates = count()

    def body(self) -> Iterable[Widget]:
        yield self.player
        yield Horizontal(self.standings, self.chart, id="figures")

    def on_mount(self) -> None:
        self.player.show_match(self.run_id)
        self.run_worker(self._look_back())
        if self._first is not None:
            self._seek(self.player.turn_to(self._first))

    def show_run(self, overview: RunOverview) -> None:
        if not isinstance(summary := overview.summary, MatchSummary):
            return
        rules = self.player.rules
        even = 0.5 if rules and rules.painter.win_loss else 0.0
        adjusted = ", luck-adjusted" * (summary.bots[0].adjusted_mean is not None)
        titled(self.standings, summary.unit + adjusted)
        self.standings.show(overview, even)
        is_due = overview.status != "running" or not next(self._updates) % CHART_EVERY
        if is_due or not self.chart.curves:
            self._plot(summary, even)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        replay, run = self.player.replay, self.mirror.runs.get(self.run_id)
        sample = self.mirror.samples.get(self.run_id)
        running = bool(run and run.status == "running")
        return {
            "legs": bool(replay and len(replay.shown) < len(replay.legs)),
            "live": running and (self.player.live_only or bool(sample and sample.live)),
            "ask": not running,
            "explain": self.mirror.keeps_sets and self.run_id > 0,
        }.get(action, super().check_action(action, parameters))

    def action_pause(self) -> None:
        self.player.pause(not self.player.paused)

    def action_step(self, by: int) -> None:
        self.player.step(by)

    def action_speed(self, by: int) -> None:
        self.player.change_speed(by)

    def action_legs(self, by: int) -> None:
        self.player.shift_legs(by)

    def action_live(self) -> None:
        self.player.live_only = not self.player.live_only
        self.player.pause(False)

    def action_turn(self, by: int) -> None:
        self._seek(self.player.turn(by), f"There is no {'later' if by > 0 else 'earlier'} set.")

    def action_widest(self, by: int) -> None:
        self._seek(self._turn_to_widest(by), "There is no other set in which the bots differed.")

    def action_explain(self) -> None:
        self._seek(self._explain())

    async def action_ask(self) -> None:
        await self.app.push_screen(Question("Go to set number:", ""), self._go_to)

    def _go_to(self, number: str | None) -> None:
        if number and number.isdecimal():
            self._seek(self.player.turn_to(int(number[:15])))

    @work
    async def _seek(self, search: Awaitable[bool], failure: str = "There is no such set.") -> None:
        try:
            if not await search:
                self.notify(failure)
        except ArenaError as error:
            self.notify(str(error), severity="warning", markup=False)

    async def _turn_to_widest(self, by: int) -> bool:
        if self._rank < 0 and self.subject and (summary := match_summary(self.subject.run)):
            if summary.sets - self._scan.sets > MANY_SETS:
                self.notify(f"Looking through {summary.sets:,} sets…")
            await self._scan.extend(self.mirror, self.run_id, summary.sets)
        numbers = self._scan.widest()
        if not 0 <= self._rank + by < len(numbers):
            return False
        self._rank += by
        return await self.player.turn_to(numbers[self._rank], f"difference #{self._rank + 1}")

    async def _explain(self) -> bool:
        match = stored_match(run := self.mirror.runs[self.run_id])
        if match.summary.sets > MANY_SETS:
            self.notify(f"Looking through {match.summary.sets:,} sets…")
        try:
            found = await explain_differences(self.mirror, rules_of(run), match)
        except Exception as error:  # A fault in someone's rules must not end the interface.
            raise ArenaError(printable(str(error), 500)) from error
        number = await self.app.push_screen_wait(ExplanationScreen(found.report()))
        return number is None or await self.player.turn_to(number, "example")

    async def _look_back(self) -> None:
        """Read the stored sets that came before we looked on, to draw the curve from its start."""
        while self.mirror.keeps_sets:
            run = self.mirror.runs.get(self.run_id)
            if run and self.is_active and (summary := match_summary(run)):
                seen = self.mirror.curves.get(self.run_id) if run.status == "running" else None
                if len(self._scan.moments) != len(summary.bots):  # More of a file has been read.
                    self._scan = SetScan(len(summary.bots))
                with suppress(ArenaError):
                    await self._scan.extend(
                        self.mirror, run.id, (seen[0] if seen else summary).sets
                    )
            await asyncio.sleep(1)

    def _plot(self, summary: MatchSummary, even: float) -> None:
        curve, banded = self._curve(summary), _bears_band(summary)
        title = "Mean by sets" + ", 95% band" * banded
        room = self.chart.size.width - len(title) - 8
        name = distinct([bot.name for bot in summary.bots], room)[0]
        sets = [point.sets for point in curve]
        band = [_band(x) if x.sets >= MIN_SETS else None for x in curve if banded]
        drawn = range(1 if len(summary.bots) == 2 else min(len(summary.bots), MAX_SERIES))
        series = [
            Curve(name, sets, [point.means[bot] for point in curve], () if bot else band, bot)
            for bot in reversed(drawn)
        ]
        titled(self.chart, f"{title}: {name}")
        self.chart.show(series, [even])

    def _curve(self, summary: MatchSummary) -> list[Point]:
        curve: list[Point] = []
        earlier = self._scan.curve if self.mirror.keeps_sets else []
        for point in [*earlier, *self.mirror.curves.get(self.run_id, ()), point_of(summary)]:
            fits = len(point.means) == len(point.stderrs) == len(summary.bots)
            if fits and point.sets > (curve[-1].sets if curve else 1):
                curve.append(point)
        return curve


def _band(point: Point) -> Interval:
    """Return a point's part of a band that holds at 95% all the way."""
    half = margin(point.stderrs[0] or 0.0, max(point.sets, 2), while_running(point.sets))
    return point.means[0] - half, point.means[0] + half


def _bears_band(summary: MatchSummary) -> bool:
    """Return whether the band, which rests on standard errors alone, covers the match's own."""
    if summary.distinct_sets or summary.sets <= MIN_SETS:
        return False
    mean, interval = judged(summary.bots[0])
    half = reach(mean, _band(point_of(summary)))
    return bool(half and (widest := reach(mean, interval)) and widest <= BAND_SLACK * half)
