"""``arena match``."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from arena import plugins
from arena.cli import flags
from arena.cli.kinds import RunKind
from arena.cli.output import progress_bar, warn, warn_of_repeats
from arena.cli.report import headline, report, summary_of
from arena.cli.running import run
from arena.cli.stopping import stop_options
from arena.cli.venue import Venue
from arena.launch.sources import source_digests
from arena.launch.spec import parse_bot
from arena.pairing import check_match, legs, secret_seed, sets_for
from arena.stats.duel import Duel
from protocol.messages import Detail
from protocol.records import Clock, Entrant, Json, MatchSpec, Pairing, Run, SetScore, Stop

if TYPE_CHECKING:
    from protocol.client import Client

GAMES = 1000
TEST_GAMES = 10_000_000


@click.command()
@click.argument("game")
@click.argument("bots", nargs=-1, required=True, metavar="BOT BOT...")
@click.option(
    "--games",
    type=flags.COUNT,
    help="Games to play, rounded up to whole sets; with a test, the most to play.  "
    f"[default: {GAMES:,}, or {TEST_GAMES:,} with a test]",
)
@flags.pairing
@flags.luck_adjust
@click.option("--isolate", is_flag=True, help="Give each leg of a set its own bot processes.")
@stop_options
@flags.clock
@flags.seed
@flags.venue()
@flags.as_json
def match(
    game: str,
    bots: tuple[str, ...],
    games: int | None,
    pairing: Pairing,
    luck_adjust: bool,
    isolate: bool,
    stop: Stop | None,
    clock: Clock | None,
    seed: str | None,
    venue: Venue,
    as_json: bool,
) -> None:
    """Play a match, and say who is stronger.

    GAME is a name from `arena list`, with any options after a colon. Each BOT is a built-in
    NAME, path/to/bot.py, exec:COMMAND, acpc:COMMAND or remote:NAME, with any options or
    parameters after a colon, as in mcraise:samples=200,bluff=0.2.
    """
    spec = MatchSpec(
        plugins.read_game(game),
        [Entrant(bot) for bot in bots],
        pairing=pairing,
        seed=secret_seed() if seed is None else seed,
        luck_adjust=luck_adjust,
        clock=clock,
        timeout=venue.watchdog,
        stop=stop,
    )
    rules = plugins.make_game(spec.game)
    spec.sets = sets_for(games or (TEST_GAMES if stop else GAMES), rules, pairing, len(bots))
    check_match(spec, rules)
    Duel(rules, spec)  # Refuses a test that does not fit, before any bot is started.
    for bot in bots:
        if parse_bot(bot).kind == "remote" and isolate:
            warn(f"Warning: {bot} is not started by this command, so it cannot be isolated.")
    if pairing == "antithetic" and not rules.hands:
        warn(f"Warning: {spec.game.name} has no hands to pass round, so each set is one game.")
    warn_of_repeats(rules.distinct_deals, spec.sets)
    recipe = {
        "bots": bots,
        "isolate": isolate,
        "cwd": str(Path.cwd()),
        "sources": source_digests(bots),
    }

    async def play() -> None:
        async with venue.open() as client:
            await _play(venue, client, spec, recipe, None, as_json)

    run(play())


async def _resume(venue: Venue, client: "Client", detail: Detail, as_json: bool) -> None:
    assert detail.match is not None
    # A match that a program scheduled has no recipe: its bots must be connected again.
    recipe = {"bots": [f"remote:{entrant.bot}" for entrant in detail.match.bots], "isolate": False}
    await _play(venue, client, detail.match, recipe | (detail.recipe or {}), detail.run.id, as_json)


async def _play(
    venue: Venue, client: "Client", spec: MatchSpec, recipe: Json, resume: int | None, as_json: bool
) -> None:
    set_size = len(legs(plugins.make_game(spec.game), spec.pairing, len(spec.bots)))
    latest: Run | None = None
    try:
        async with venue.launcher(client, spec.game) as launcher:
            isolated = set_size if recipe["isolate"] else 0
            players = await launcher.start_all(recipe["bots"], legs=isolated)
            spec.bots = [player.entrant for player in players]
            with progress_bar("games", hidden=venue.watch) as show:

                def progress(run: Run, sets: Sequence[SetScore]) -> None:
                    nonlocal latest
                    latest, summary = run, summary_of(run)
                    show(summary.games, summary.planned_sets * set_size, headline(run))

                await client.play(spec, recipe=recipe, resume=resume, progress=progress)
    finally:
        if latest and latest.status in ("finished", "stopped"):
            report(Detail(0, latest, spec), as_json)


KIND = RunKind(headline, report, _resume)
