"""The checks, each of which ends in one finding."""

import math
import time
from collections.abc import AsyncIterator
from statistics import median

from arena.processes.launcher import Launcher, StartedBot
from arena.reports.words import count
from arena.runs.check.findings import Finding, Status
from arena.runs.check.questions import CheckSetup, GameQuestions, Questions, Replies, TurnQuestions
from arena.sources.spec import BotSpec
from protocol.client import Client
from protocol.errors import ArenaError
from protocol.params import Param, Params
from protocol.transport import Disconnected

CHECKS = ("handshake", "legal answers", "speed", "same seed, same play", "parameters")
QUESTIONS = 255
FEWEST = 15
SECONDS = 1.0
"""After its first few questions, a bot gets more only for about this long."""
SLOW = 1.0
"""Seconds a turn, at which a thousand games take hours."""
STANDS_OUT = 20
"""A turn that takes so many times the usual is worth a warning, if it is slow too."""
SLOW_FIRST = "It was the first: do slow set-up off the clock, in prepare or before the bot connects"


async def check_bot(
    client: Client, launcher: Launcher, bot: BotSpec, setup: CheckSetup
) -> AsyncIterator[Finding]:
    """Yield a finding for each check, as it is made. Those after a failure are skipped."""
    checks, checker = iter(CHECKS), BotCheck(client, launcher, bot, setup)
    steps = checker.handshake, checker.legality, checker.speed, checker.seeds, checker.parameters
    for check, step in zip(checks, steps):
        try:
            status, detail = await step()
            if crashes := checker.crashes:
                raise ArenaError(f"it crashed {count(crashes, 'time')}.")
            yield Finding(check, status, detail)
        except Disconnected:
            raise
        except ArenaError as error:
            yield Finding(check, "failed", f"{error}{checker.last_words()}")
            break
    for check in checks:
        yield Finding(check, "skipped", "")
    for quirk in launcher.warnings:
        yield Finding("quirk", "warning", quirk.removesuffix("."))


class BotCheck:
    """A method for each check, in order. Each returns a status and detail, or raises to fail."""

    _bot: StartedBot | None = None
    _questions: Questions

    def __init__(self, client: Client, launcher: Launcher, bot: BotSpec, setup: CheckSetup) -> None:
        self._client, self._launcher, self._spec, self._setup = client, launcher, bot, setup
        self._times: list[float] = []
        """The seconds that each question took when it was first asked."""
        self._replies = Replies()
        self._repeats = False

    @property
    def crashes(self) -> int:
        """Those between turns too, of which the arena says nothing."""
        return sum(group.crashes for group in self._bot.launched) if self._bot else 0

    def last_words(self) -> str:
        logs = self._bot.logs if self._bot else []
        return "".join(log.quote() for log in logs if log.last_words())

    async def handshake(self) -> tuple[Status, str]:
        began = time.monotonic()
        self._bot = started = await self._launcher.start(self._spec)
        seconds, info = time.monotonic() - began, started.info
        if info.games and self._setup.game.name not in info.games:
            raise ArenaError(f"it plays {', '.join(info.games)}, not {self._setup.game.name}.")
        setting = (self._client, self._setup, started.entrant)
        if info.events:
            self._questions = questions = GameQuestions(*setting)
            questions.opponent = (await self._launcher.start("random")).entrant
        else:
            self._questions = TurnQuestions(*setting)
        events = ", and follows events" if info.events else ""
        return "ok", f"connected{f' in {seconds:.1f} s' if started.logs else ''}{events}"

    async def legality(self) -> tuple[Status, str]:
        """Ask one question at a time, so that each is timed. Later checks ask many at once."""
        replies = self._replies
        for number in range(QUESTIONS):
            # A slow first answer may be set-up, and should not cut the check short.
            if number >= FEWEST and sum(self._times[1:]) > SECONDS:
                break
            replies.add(one := await self._questions.ask([number], {}))
            self._times.append(one.seconds)
            _raise_faults(replies)
        return "ok", f"all of {replies.turns:,} turns"

    async def speed(self) -> tuple[Status, str]:
        each = self._replies.seconds / max(1, self._replies.turns)
        slowest, unit = max(self._times), self._questions.unit
        worst = f"the slowest {unit} took {_duration(slowest)}"
        if slowest > max(SLOW / 2, STANDS_OUT * median(self._times)):
            first = slowest == self._times[0]
            advice = SLOW_FIRST if first else "Under a clock, that may lose a game"
            return (
                "warning",
                f"{worst}, and the usual one {_duration(median(self._times))}. {advice}",
            )
        if each > SLOW:
            hours = each * 10_000 / 3600
            return (
                "warning",
                f"{each:.1f} s a turn, so 10,000 turns take {hours:.0f} hours; {worst}",
            )
        return "ok", f"{_duration(each)} a turn, the connection's time included; {worst}"

    async def seeds(self) -> tuple[Status, str]:
        """Ask again in the other order, which also shows a bot that carries something over."""
        if self._bot and self._bot.info.learns:
            return "skipped", "it declares that it learns, so it may play a deal otherwise later"
        again = await self._questions.ask(sorted(self._replies.answers, reverse=True), {})
        _raise_faults(again)
        if differ := self._differences(again):
            return "warning", (
                f"it played otherwise in {differ} of {len(again.answers)} repeats. Draw random "
                "numbers from the turn's seed (turn.rng in Python), and keep nothing between "
                "games: else results will not repeat, and matches and tuning need more games"
            )
        self._repeats = True
        return "ok", f"in all of {len(again.answers)} repeats"

    async def parameters(self) -> tuple[Status, str]:
        assert self._bot is not None
        declared = self._bot.info.params
        tuned = {name: param for name, param in declared.items() if not param.frozen}
        if not tuned:
            return "ok", "it declares none to tune"
        changed = 0
        for step in range(max(2, *(len(param.choices or ()) for param in tuned.values()))):
            end = "high" if step else "low"
            values: Params = {
                name: param.choices[step % len(param.choices)]
                if param.choices
                else _extreme(param, end)
                for name, param in tuned.items()
            }
            replies = await self._questions.ask(sorted(self._replies.answers), values)
            if replies.faults:
                name = await self._culprit(values)
                chosen = name in tuned and tuned[name].choices
                where = f"set to {values[name]!r}" if chosen else f"at the {end} end"
                _raise_faults(replies, f"with {name} {where}: ")
            changed += self._differences(replies)
        names = ", ".join(list(tuned)[:6]) + (", ..." if len(tuned) > 6 else "")
        if self._repeats and not changed:
            return "warning", (
                f"the ends of the ranges of {names} changed none of its answers. Does it read "
                "the params of each turn?"
            )
        return "ok", f"it plays legally at both ends of {names}"

    async def _culprit(self, values: Params) -> str:
        """Return the parameter that causes a fault by itself, if halving the list finds one."""
        names = list(values)
        while len(names) > 1:
            for half in (names[: len(names) // 2], names[len(names) // 2 :]):
                some = {name: values[name] for name in half}
                if (await self._questions.ask(sorted(self._replies.answers), some)).faults:
                    names = half
                    break
            else:
                return f"{len(names)} parameters, from {names[0]} to {names[-1]},"
        return names[0]

    def _differences(self, other: Replies) -> int:
        return sum(answer != self._replies.answers[n] for n, answer in other.answers.items())


def _duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def _extreme(param: Param, end: str) -> object:
    value: float = getattr(param, end)
    if param.integer:
        value = math.ceil(value) if end == "low" else math.floor(value)
    return [value] * len(param.default) if isinstance(param.default, list) else value


def _raise_faults(replies: Replies, circumstance: str = "") -> None:
    if replies.faults:
        share = f"{len(replies.faults):,} of {max(replies.turns, len(replies.faults)):,} turns"
        raise ArenaError(f"{circumstance}{share} went wrong. The first: {replies.faults[0]}")
