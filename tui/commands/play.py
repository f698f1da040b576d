"""``arena play``: a match in which a person is the first entrant."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager

import click
import msgspec
from msgspec.structs import replace

from arena import plugins
from arena.conditions.pairing import check_match, match_seed
from arena.reports.names import short_names
from arena.reports.painters.rules import Rules
from arena.reports.words import amount, count, with_interval
from arena.runs.plan import Plan
from arena.runs.settings import RunSettings
from arena.stats.intervals import Scores, known_bounds
from protocol.client import Client
from protocol.errors import ArenaError
from protocol.records import Entrant, GameSpec, MatchSpec
from tui.app import ArenaApp
from tui.screens.play import PlayScreen
from tui.sources.person import connect_person

NO_WATCHDOG = 1e9
RECIPE = msgspec.to_builtins(Plan(resumable=False))
"""`arena resume` starts bots, and cannot seat a person."""


def person_match(game: GameSpec, bots: Sequence[str], games: int, seed: str | None) -> MatchSpec:
    """Return the match, unpaired so that no deal comes twice. The bots are still to be started."""
    rules = plugins.make_game(game)
    if "random_moves" in rules.deal_options and game.options.keys().isdisjoint(rules.deal_options):
        game = replace(game, options=game.options | {"random_moves": 0})  # The usual position.
    spec = MatchSpec(
        game,
        [Entrant("", "you"), *map(Entrant, bots)],
        sets=games,
        pairing="none",
        seed=match_seed(seed),
        timeout=NO_WATCHDOG,
    )
    if len(spec.bots) not in rules.players:
        fewest, most = rules.players[0] - 1, rules.players[-1] - 1
        takes = count(most, "bot") if fewest == most else f"{fewest} to {most} bots"
        raise ArenaError(f"{game.title} seats you and {takes}, not {len(bots)}.")
    check_match(spec, rules)
    return spec


@asynccontextmanager
async def started_match(
    settings: RunSettings, client: Client, spec: MatchSpec
) -> AsyncIterator[tuple[PlayScreen, "asyncio.Task[object]"]]:
    """Start the bots and the match, and yield the person's screen and the match's task."""
    one_each = RunSettings(arena=settings.arena, workers=1)
    async with one_each.executing(client, spec.game) as here, connect_person(client) as person:
        rules, players = await asyncio.gather(
            asyncio.to_thread(Rules, spec.game),
            here.launcher.start_all([entrant.bot for entrant in spec.bots[1:]]),
        )
        spec.bots = [Entrant(person.name, "you"), *(player.entrant for player in players)]
        bots = [entrant.label for entrant in spec.bots[1:]]
        title = f"{spec.game.title} · you v {', '.join(short_names(bots).values())}"
        match: asyncio.Task[object] = asyncio.create_task(client.play(spec, recipe=RECIPE))
        try:
            yield PlayScreen(person, rules, title, bots, spec.sets), match
        finally:
            match.cancel()
            await asyncio.gather(match, return_exceptions=True)


async def play_against_bots(settings: RunSettings, spec: MatchSpec, theme: str | None) -> None:
    click.echo("Starting…", err=True)
    async with settings.open() as client, started_match(settings, client, spec) as (screen, match):
        try:
            await ArenaApp([screen], theme).show(match)
        finally:
            click.echo(final_score(spec, screen.results[0]))


def final_score(spec: MatchSpec, results: Scores) -> str:
    if not results.count:
        return "No game was finished."
    game, rules = spec.game.title, plugins.make_game(spec.game)
    total = amount(round(results.mean * results.count, 9), signed=not rules.win_loss)
    bounds = known_bounds(rules, len(spec.bots), results.lowest, results.highest)
    interval = results.interval(bounds) if results.count > 1 else None
    mean = with_interval(results.mean, interval, signed=not rules.win_loss)
    return (
        f"You scored {total} in {count(results.count, 'game')} of {game}: {mean} {rules.unit}."
        "\n`arena replay last` shows the games again, with nothing hidden."
    )
