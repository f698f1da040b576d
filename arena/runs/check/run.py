"""Checking a bot, or the rules of a game."""

from collections.abc import Callable
from contextlib import AsyncExitStack

from msgspec import Struct

from arena import plugins
from arena.conditions.pairing import legs
from arena.conditions.sandbox_limits import read_limits
from arena.execution.referee_program.launcher import RefereeLauncher
from arena.runs.arguments import (
    Count,
    Megabytes,
    ProcessCount,
    Seconds,
    Seed,
    Switch,
    Text,
    checking,
)
from arena.runs.check.bot import check_bot
from arena.runs.check.findings import Finding
from arena.runs.check.game import check_game
from arena.runs.check.questions import CheckSetup
from arena.runs.check.referee import check_referee
from arena.runs.defaults import CHECK_SECONDS
from arena.runs.settings import RunSettings
from arena.sources.games import GivenGame, load_game
from arena.sources.referee_spec import read_bot, read_referee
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
    seed: Seed = None,
    arena: Text | None = None,
    sandbox: Switch = False,
    sandbox_memory: Megabytes | None = None,
    sandbox_processes: ProcessCount | None = None,
    progress: Callable[[Finding], object] = lambda finding: None,
) -> CheckResult:
    """Find what is wrong with a bot, or if none is given with the game's rules.

    ``progress`` gets each finding as it is made.
    """
    spec, seed = load_game(game), "check" if seed is None else str(seed)
    # A mistyped name is the user's mistake, and no finding about the bot.
    player = None if bot is None else read_bot(bot, spec)
    referee = read_referee(game)
    if referee and player is None:
        raise ArenaError("a referee needs a bot to be checked with. Add the bot's command.")
    limits = read_limits(sandbox, sandbox_memory, sandbox_processes)
    if limits and player is None:
        raise ArenaError("--sandbox is for a bot. A game's rules run in the arena's own process.")
    if players:
        legs(plugins.make_game(spec), "none", players)  # Refuses a table that the game lacks.
    findings = []
    async with AsyncExitStack() as stack:
        if player is None:
            found = check_game(plugins.make_game(spec), spec.name, seed=seed, timeout=timeout)
        else:
            settings = RunSettings(arena=arena, workers=1, timeout=timeout, sandbox=limits)
            client = await stack.enter_async_context(settings.open(store=False))
            launcher = await stack.enter_async_context(
                settings.launcher(client, spec, None, referee)
            )
            setup = CheckSetup(spec, seed, timeout, players)
            if isinstance(launcher, RefereeLauncher):
                found = check_referee(client, launcher, player, setup)
            else:
                found = check_bot(client, launcher, player, setup)
        async for finding in found:
            findings.append(finding)
            progress(finding)
    passed = all(finding.status != "failed" for finding in findings)
    return CheckResult(spec.name, player.label if player else None, passed, findings)
