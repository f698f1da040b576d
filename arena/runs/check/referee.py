"""Checking a referee program, by having one bot play itself a few times."""

import time
from collections.abc import AsyncIterator

from arena import plugins
from arena.execution.referee_program.bots import CommandLauncher
from arena.execution.referee_program.playing import ByRefereeProgram
from arena.runs.check.findings import Finding, Status
from arena.runs.check.questions import CheckSetup
from arena.sources.spec import BotSpec
from arena.stats.caveats import NO_SEED
from arena.stats.seed_use import is_repeated
from protocol.errors import ArenaError
from protocol.records import GameRecord, MatchSpec, SetRecord
from protocol.transport import Disconnected

CHECKS = ("result", "forfeits", "same seed, same game", "variety")
SEEDS = 8


async def check_referee(
    execution: ByRefereeProgram, bot: BotSpec, setup: CheckSetup
) -> AsyncIterator[Finding]:
    """Yield a finding for each check. Without a result, the others are skipped."""
    rules, began = plugins.make_game(setup.game), time.monotonic()
    launcher = execution.launcher
    sets: list[SetRecord] = []
    try:
        bots = [(await launcher.start(bot)).entrant] * (setup.players or rules.players[0])
        match = MatchSpec(
            setup.game, bots, SEEDS, pairing="none", seed=setup.seed, timeout=setup.timeout
        )
        await execution.play(match, keep=False, records=sets.extend)
    except Disconnected:
        raise
    except ArenaError as error:
        yield Finding(CHECKS[0], "failed", launcher.with_details(str(error)))
        for check in CHECKS[1:]:
            yield Finding(check, "skipped", "")
        return
    games = [each.legs[0] for each in sets]
    seconds = (time.monotonic() - began) / (SEEDS * (1 + rules.seeded))
    form = "scores" if games[0].report and games[0].report.scores else "ranks"
    found: list[tuple[Status, str]] = [
        ("ok", f"{form} for {len(bots)} seats, at {seconds * 1000:,.0f} ms a game"),
        _forfeits(games, launcher),
        _repeats(games) if rules.seeded else ("warning", NO_SEED.removesuffix(".")),
        _variety(games),
    ]
    for check, (status, detail) in zip(CHECKS, found):
        yield Finding(check, status, detail)


def _forfeits(games: list[GameRecord], launcher: CommandLauncher) -> tuple[Status, str]:
    if failed := [game.forfeits[0] for game in games if game.forfeits]:
        first = launcher.with_details(failed[0].detail)
        return "failed", f"in {len(failed)} of {len(games)} games. The first: {first}"
    return "ok", f"none in {len(games)} games"


def _repeats(games: list[GameRecord]) -> tuple[Status, str]:
    if differ := sum(is_repeated(game) is False for game in games):
        return "warning", (
            f"{differ} of {len(games)} games ended otherwise when they were played again. Either "
            "the referee ignores its seed, or the bot is random or depends on timing"
        )
    return "ok", "each game ended alike when it was played again"


def _variety(games: list[GameRecord]) -> tuple[Status, str]:
    results = {repr((game.payoffs, game.report and game.report.scores)) for game in games}
    if len(results) == 1:
        return "warning", (
            f"all {len(games)} seeds gave the same result. That may be because the bot plays "
            "itself, or because the seed changes nothing"
        )
    return "ok", f"{len(games)} seeds gave {len(results)} different results"
