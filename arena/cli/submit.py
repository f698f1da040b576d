"""``arena submit``."""

from pathlib import Path

import click

from arena.cli.running import run
from protocol.errors import ArenaError


@click.command()
@click.argument("path", type=click.Path(exists=True, path_type=Path))
@click.option("--arena", "url", metavar="URL", required=True, help="The arena that takes it.")
def submit(path: Path, url: str) -> None:
    """Send a bot's file, folder or zip to an arena, for its league.

    Set ARENA_TOKEN to the token that you were given.
    """
    from arena.files.bundles import read_bundle
    from protocol.client import connect

    async def send(files: dict[str, bytes]) -> None:
        async with connect(url, "spectator") as client:
            *earlier, new = await client.upload(files)
        click.echo(f"Accepted as submission {new.number} of {client.entrant}.")
        if earlier and earlier[-1].state == "replaced":
            click.echo(f"It replaces submission {earlier[-1].number}, which was still waiting.")
        click.echo(f"`arena results --arena {url}` will tell whether it has started.")

    try:
        run(send(read_bundle(path)))
    except ArenaError as error:
        raise ArenaError(f"{path} was not accepted: {error}") from None
