"""``arena serve`` and ``arena token``."""

import sys
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from pathlib import Path
from typing import TYPE_CHECKING, get_args

import click

from arena.cli import flags
from arena.cli.output import warn
from arena.cli.running import run
from arena.runs.settings import RunSettings
from protocol.errors import ArenaError
from protocol.messages import Role

if TYPE_CHECKING:
    import ssl

EXISTING = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port",
    type=flags.Whole(0, 65535),
    default=8765,
    metavar="P",
    show_default=True,
    help="0 takes any free port.",
)
@click.option("--tokens", type=EXISTING, help="Admit only the tokens here. Needed off loopback.")
@click.option(
    "--submissions",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Store what `arena submit` sends here, under its token's name.",
)
@click.option("--public", is_flag=True, help="Show the standings to any browser, with no token.")
@click.option("--cert", type=EXISTING, help="Use TLS, with this PEM certificate chain.")
@click.option("--key", type=EXISTING, help="Its private key, if that is in another file.")
@click.option("--unencrypted", is_flag=True, help="Allow other machines in without TLS.")
@click.option("--origin", "origins", multiple=True, metavar="URL", help="Admit this site's pages.")
@click.option(
    "--game", "games", multiple=True, metavar="FILE", help="Also host the game in this file."
)
@flags.shared("db", "mqtt")
def serve(
    host: str,
    port: int,
    tokens: Path | None,
    submissions: Path | None,
    public: bool,
    cert: Path | None,
    key: Path | None,
    unencrypted: bool,
    origins: tuple[str, ...],
    games: tuple[str, ...],
    db: Path | None,
    mqtt: str | None,
) -> None:
    """Run an arena until Ctrl-C, for bots, schedulers, spectators and browsers to connect to."""
    import asyncio

    from arena.host.server import hosting
    from arena.sources.games import serve_game
    from arena.sources.parsing import parse_folder
    from arena.store.submissions import SubmissionFolder
    from arena.web.process import PageProcess

    if submissions and sys.platform == "win32":
        raise ArenaError(
            "Windows cannot replace the links that --submissions keeps, and has no sandbox to "
            "play them in. Serve them from Linux, or from WSL."
        )
    if submissions and not tokens:
        raise ArenaError("--submissions needs --tokens FILE, since a token names its entrant.")
    folder = None
    if submissions:
        folder = SubmissionFolder(submissions, lambda home: parse_folder(home).version.digest)
    for game in games:
        warn(f"Hosting {game} as {serve_game(game)}.")
    tls, pages = _tls(cert, key), PageProcess(tokens=bool(tokens), public=public)
    onlookers: list[Callable[[str, str], AbstractAsyncContextManager[None]]] = [pages.running]
    if broker := mqtt:
        from arena.spectate.mqtt.publisher import publishing

        onlookers.append(lambda url, token: publishing(url, broker, token))

    async def host_arena() -> None:
        store = RunSettings(db=db).store_path
        async with hosting(
            store,
            host=host,
            port=port,
            tokens=tokens,
            submissions=folder,
            tls=tls,
            unencrypted=unencrypted,
            origins=origins,
            onlookers=onlookers,
            on_browser=pages.answer,
        ) as url:
            address = pages.address(url.replace("ws", "http", 1), store.absolute())
            click.echo(f"Arena listening on {url}\nIts pages are at {address}")
            warn(f"Results are kept in {store}. Ctrl-C stops it.")
            await asyncio.Future()

    run(host_arena())


def _tls(cert: Path | None, key: Path | None) -> "ssl.SSLContext | None":
    import ssl

    if cert is None:
        if key:
            raise ArenaError("--key needs --cert.")
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(cert, key)
    except OSError as error:
        raise ArenaError(
            f"cannot use {cert} for TLS: it must be a PEM certificate chain that matches the "
            f"private key in {key or 'the same file, or in --key'} ({error.strerror})."
        ) from None
    return context


@click.command()
@click.argument("file", type=flags.FILE)
@click.argument("role", type=click.Choice(get_args(Role), case_sensitive=False))
@click.argument("name")
def token(file: Path, role: Role, name: str) -> None:
    """Print a new token for `serve --tokens FILE`, which keeps only its hash.

    A bot's token plays under NAME and no other. Its holder sets ARENA_TOKEN to it.
    """
    from arena.host.access import issue_token

    click.echo(issue_token(file, role, name))
