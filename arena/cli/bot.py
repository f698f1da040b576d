"""``arena bot``."""

import os
import secrets
import sys

import click

from arena.cli import flags
from arena.cli.running import run
from protocol.errors import ArenaError


@click.command()
@click.argument("text", metavar="BOT")
@click.option("--arena", "url", metavar="URL", required=True, help="The arena to play at.")
@click.option("--name", help="What matches call it, as remote:NAME.  [default: the bot's name]")
@click.option("--game", help="Get ready for this game before connecting.")
@click.option("--workers", type=flags.WORKERS, default=1, show_default=True, help="Processes.")
def bot(text: str, url: str, name: str | None, game: str | None, workers: int) -> None:
    """Connect a bot to a running arena, and keep it there until Ctrl-C.

    If the arena asks for a token, set ARENA_TOKEN.
    """
    from arena.processes.standalone import keep_connected
    from arena.sources.games import load_game
    from arena.sources.parsing import parse_bot
    from arena.sources.spec import ExecBot
    from protocol.transport import client_settings

    spec = parse_bot(text)
    client_settings(url)  # Refuses a wrong address before any process is started.
    rules = load_game(game) if game else None
    if not spec.is_ours_to_start:
        raise ArenaError(f"{text} names a bot that is already connected.")
    if spec.clock:
        raise ArenaError("a bot cannot choose its own clock. Give clock= in the match.")
    if isinstance(spec, ExecBot) and (spec.options or name or spec.name):
        raise ArenaError("an exec: bot states its own name and defaults. Set values in the match.")
    # At an open arena, any shared token lets the workers play under one name.
    token = os.environ.get("ARENA_TOKEN") or secrets.token_hex(16)
    name = name or spec.name or spec.short_name
    run(
        keep_connected(spec, url, name=name, token=token, game=rules, workers=workers, output=_show)
    )


def _show(data: bytes, fd: int) -> None:
    stream = sys.stderr if fd == 2 else sys.stdout
    stream.buffer.write(data)
    stream.flush()
