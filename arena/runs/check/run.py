"""Checking a bot."""

from collections.abc import Callable

from msgspec import Struct

from arena import plugins
from arena.launch.spec import GivenBot, parse_bot
from arena.runs.arguments import Seconds, Seed, Text, checking
from arena.runs.check.bot import Finding, check_bot
from arena.runs.defaults import CHECK_SECONDS
from arena.runs.settings import RunSettings


class CheckResult(Struct):
    """Its attributes are the fields of ``arena check --json``."""

    game: str
    bot: str
    ok: bool
    """Whether no check failed. There may be warnings."""
    checks: list[Finding]


@checking
async def check(
    game: str,
    bot: GivenBot,
    *,
    timeout: Seconds = CHECK_SECONDS,
    seed: Seed = None,
    arena: Text | None = None,
    progress: Callable[[Finding], object] = lambda finding: None,
) -> CheckResult:
    """Find what is wrong with a bot. ``progress`` gets each finding as it is made."""
    spec = plugins.read_game(game)
    player = parse_bot(bot)  # A mistyped name is the user's mistake, and no finding about the bot.
    settings = RunSettings(arena=arena, workers=1, timeout=timeout)
    seed = "check" if seed is None else str(seed)
    findings = []
    async with settings.open(store=False) as client, settings.launcher(client, spec) as launcher:
        async for finding in check_bot(client, launcher, spec, player, seed=seed, timeout=timeout):
            findings.append(finding)
            progress(finding)
    passed = all(finding.status != "failed" for finding in findings)
    return CheckResult(spec.name, player.label, passed, findings)
