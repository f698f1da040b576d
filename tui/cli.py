"""``arena watch``, ``arena replay`` and ``arena play``. Textual is loaded only when one runs."""

import sys
from typing import TYPE_CHECKING, Any

import click

from arena.cli import flags
from arena.cli.output import warn
from arena.cli.running import run
from arena.runs.settings import RunSettings
from protocol.errors import ArenaError, printable

if TYPE_CHECKING:
    from arena.runs.stored import RunId

theme_flag = click.option(
    "--theme",
    type=click.Choice(["dark", "light"], case_sensitive=False),
    envvar="ARENA_THEME",
    help="The colours to start in.  [default: $ARENA_THEME, or dark]",
)


@click.command()
@click.argument("run_id", metavar="[ID]", required=False)
@flags.shared("arena", "db")
@click.option("--mqtt", "broker", metavar="URL", help="Watch what this MQTT broker is told.")
@click.option("--web", is_flag=True, help="Serve pages for a browser on this machine instead.")
@click.option(
    "--port", type=flags.Whole(0, 65535), metavar="N", help="For --web.  [default: any free one]"
)
@theme_flag
@click.option("--attached", is_flag=True, hidden=True)  # For --watch: end with the parent.
def watch(
    run_id: str | None,
    broker: str | None,
    web: bool,
    port: int | None,
    theme: str | None,
    attached: bool,
    **shared: Any,
) -> None:
    """Watch matches, tournaments and tuning runs, live or finished.

    Without --arena or --mqtt it shows the store, with whatever other commands are playing into
    it. ID, which may be 'last', opens one run at once.
    """
    settings = RunSettings(**shared)
    if broker and settings.arena:
        raise ArenaError("give --arena or --mqtt, not both.")
    number = flags.run_id(run_id) if run_id else None
    if web and not broker:
        run(_serve_pages(settings, port or 0, number))
        return
    if web or port is not None:
        raise ArenaError("--web shows a store or --arena, and --port goes only with --web.")
    _need_terminal("watch", "`arena watch --web` serves a browser, and `arena results` prints.")
    from tui.commands.watch import spectate

    if broker and sys.platform == "win32":  # aiomqtt cannot use the default loop there.
        import asyncio

        asyncio.set_event_loop_policy(asyncio.WindowsSelectorEventLoopPolicy())
    run(spectate(settings, broker, theme, run=number, attached=attached))


async def _serve_pages(settings: RunSettings, port: int, first: "RunId | None") -> None:
    import asyncio

    from arena.runs.stored import find_run
    from arena.web.process import PageProcess

    pages = PageProcess()
    async with (
        settings.open(existing=bool(settings.arena)) as client,
        await asyncio.start_server(pages.answer, "127.0.0.1", port) as server,
        pages.running(client.url),
    ):
        site = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        address = pages.address(site, settings.arena or settings.store_path.absolute())
        address += "" if first is None else f"runs/{(await find_run(client, first)).run.id}"
        await pages.start()
        click.echo(address)
        warn("Open that in a browser. Whoever has it can read every run. Ctrl-C stops it.")
        await asyncio.Future()


@click.command()
@click.argument("source", metavar="ID|FILE")
@click.option("--set", "first", type=flags.Whole(0, 2**53), help="Start at set N.")
@click.option(
    "--biggest",
    type=flags.Whole(1, 100_000),
    help="Print only the N sets in which the bots differed most.",
)
@click.option(
    "--worst", metavar="BOT", help="Print only this bot's heaviest losses: 10 sets, or --biggest."
)
@click.option(
    "--game",
    metavar="GAME",
    help="The game, if a jsonl file does not name it or its own file has moved.",
)
@flags.shared("arena", "db")
@theme_flag
@flags.as_json
def replay(
    source: str,
    first: int | None,
    biggest: int | None,
    worst: str | None,
    game: str | None,
    theme: str | None,
    as_json: bool,
    **shared: Any,
) -> None:
    """Step through stored games, or those of a PGN, PHH, ACPC or jsonl file.

    ID may be 'last'. Every game is checked against the rules. Off a terminal, and with --json,
    --biggest or --worst, the games are printed.
    """
    from arena.cli.viewer import on_terminal
    from tui.commands.transcript import print_games
    from tui.sources.lookup import recorded, referee_call

    printing = as_json or biggest or worst or not (on_terminal() and sys.stdout.isatty())
    settings = RunSettings(**shared)

    async def show() -> None:
        async with recorded(source, game, settings) as (mirror, stored):
            if printing:
                call = await referee_call(stored, settings)
                await print_games(mirror, stored, first or 0, biggest, as_json, worst, call)
            else:
                from tui.commands.watch import step_through

                await step_through(mirror, stored, first, theme)
            for note in mirror.notes:
                warn(printable(note, 1000))

    run(show())


@click.command()
@click.argument("game")
@click.argument("bots", nargs=-1, required=True, metavar="BOT...")
@click.option(
    "--games", type=flags.COUNT, default=1000, help="Stop after so many games.  [default: 1,000]"
)
@click.option("--seed", metavar="S", help="Deal the same cards as another session with this seed.")
@flags.shared("arena", "db")
@theme_flag
def play(
    game: str, bots: tuple[str, ...], games: int, seed: str | None, theme: str | None, **shared: Any
) -> None:
    """Take a seat and play against bots, by keyboard or mouse.

    Every game has a fresh deal, and the seats rotate. The games are stored, so `arena replay
    last` shows what the bots held.
    """
    from arena.sources.games import load_game
    from tui.commands.play import person_match, play_against_bots

    spec = person_match(load_game(game), bots, games, seed)
    _need_terminal("play", "`arena match` plays bots against each other.")
    run(play_against_bots(RunSettings(**shared), spec, theme))


def _need_terminal(command: str, otherwise: str) -> None:
    from arena.cli.viewer import on_terminal

    if not on_terminal():
        raise ArenaError(f"`arena {command}` needs a terminal. {otherwise}")
