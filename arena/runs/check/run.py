"""Checking a bot, or the rules of a game."""

from collections.abc import Callable
from contextlib import AsyncExitStack

from msgspec import Struct

from arena import plugins
from arena.conditions.declared import Megabytes, ProcessCount, Seed
from arena.conditions.keywords import Count, Seconds, Switch, Text, checking
from arena.conditions.pairing import legs
from arena.conditions.sandbox_limits import read_limits
from arena.execution.base import rules_for
from arena.execution.referee_program.playing import ByRefereeProgram
from arena.runs.check.bot import check_bot
from arena.runs.check.findings import Finding
from arena.runs.check.game import check_game
from arena.runs.check.questions import CheckSetup
from arena.runs.check.referee import check_referee
from arena.runs.keywords import CHECK_SECONDS
from arena.runs.settings import RunSettings
from arena.sources.games import GivenGame, load_game
from arena.sources.parsing import parse_bot, parse_referee
from arena.sources.spec import GivenBot
from protocol.errors import ArenaError


class CheckResult(Struct):
    """Its attributes are the fields of ``arena check --json``."""

    game: str
    bot: str | None
    ok: bool
    """Whether no check failed. There may be warnings."""
    checks: list[Finding]


@checking
async def check(
    game: GivenGame,
    bot: "GivenBot | None" = None,
    *,
    timeout: Seconds = CHECK_SECONDS,
    players: Count | None = None,
    seed: Seed | None = None,
    arena: Text | None = None,
    sandbox: Switch | None = None,
    sandbox_memory: Megabytes | None = None,
    sandbox_processes: ProcessCount | None = None,
    progress: Callable[[Finding], object] = lambda finding: None,
) -> CheckResult:
    """Find what is wrong with a bot, or if none is given with the game's rules.

    ``progress`` gets each finding as it is made.
    """
    spec, seed = load_game(game), "check" if seed is None else str(seed)
    # A mistyped name is the user's mistake, and no finding about the bot.
    checked = None if bot is None else parse_bot(bot, game=spec)
    referee = parse_referee(game)
    if referee and checked is None:
        raise ArenaError("a referee needs a bot to be checked with. Add the bot's command.")
    limits = read_limits(sandbox, sandbox_memory, sandbox_processes)
    if limits and checked is None:
        raise ArenaError("--sandbox is for a bot. A game's rules run in the arena's own process.")
    if players:
        legs(plugins.make_game(spec), "none", players)  # Refuses a table that the game lacks.
    findings = []
    async with AsyncExitStack() as stack:
        if checked is None:
            found = check_game(plugins.make_game(spec), spec.name, seed=seed, timeout=timeout)
        else:
            settings = RunSettings(arena=arena, workers=1, timeout=timeout, sandbox=limits)
            client = await stack.enter_async_context(settings.open(store=False))
            executing = settings.executing(client, spec, None, referee)
            execution = await stack.enter_async_context(executing)
            execution.launcher.context.checking = True
            setup = CheckSetup(rules_for(checked, spec), seed, timeout, players)
            if isinstance(execution, ByRefereeProgram):
                found = check_referee(execution, checked, setup)
            else:
                found = check_bot(client, execution.launcher, checked, setup)
        async for finding in found:
            findings.append(finding)
            progress(finding)
    passed = all(finding.status != "failed" for finding in findings)
    return CheckResult(spec.name, checked.label if checked else None, passed, findings)
