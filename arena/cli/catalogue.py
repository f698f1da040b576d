"""``arena list``."""

import inspect
from collections.abc import Sequence
from typing import Any

import click
import msgspec

from arena import plugins
from arena.cli import flags
from arena.cli.output import print_json, warn
from arena.cli.running import run
from arena.options import option_names
from protocol.errors import ArenaError, printable
from protocol.records import BotInfo, Json

MAX_SHOWN = 8


@click.command("list")
@flags.shared("arena")
@flags.as_json
def catalogue(arena: str | None, as_json: bool) -> None:
    """List the games and built-in bots, and with --arena the bots connected there."""

    async def connected() -> list[BotInfo]:
        from protocol.client import connect

        assert arena is not None
        async with connect(arena, "spectator") as client:
            return await client.bots()

    games: list[Json] = [
        _describe(name, game, game.typed_options)
        | {"players": [game.players[0], game.players[-1]], "unit": game.unit}
        for name, game in _load_all("game")
    ]
    bots: list[Json] = [
        _describe(name, bot)
        | {"games": list(bot.games), "params": msgspec.to_builtins(dict(bot.params))}
        for name, bot in _load_all("bot")
    ]
    remote = run(connected()) if arena else None
    if as_json:
        extra = {} if remote is None else {"connected": msgspec.to_builtins(remote)}
        print_json({"games": games, "bots": bots, **extra})
        return
    sections = {
        "Games": [_row(game, "Players", _player_counts(*game["players"])) for game in games],
        "Bots": [_row(bot, "Plays", ", ".join(bot["games"]) or "any game") for bot in bots],
    }
    if remote is not None:
        sections["Connected"] = [_remote_row(bot) for bot in remote] or [("(none)", "")]
    page = click.HelpFormatter(max_width=100)
    for title, rows in sections.items():
        with page.section(title):
            page.write_dl(rows)
    click.echo(page.getvalue(), nl=False)


def _load_all(kind: plugins.Kind) -> list[tuple[str, Any]]:
    loaded = []
    for name in plugins.installed(kind):
        try:
            loaded.append((name, plugins.load(kind, name)))
        except ArenaError as error:
            warn(f"Warning: {error}")
    return loaded


def _describe(name: str, factory: type, options: Sequence[str] | None = None) -> Json:
    description = (inspect.getdoc(factory) or "").partition("\n")[0].replace("``", "")
    return {
        "name": name,
        "description": description,
        "options": list(options or option_names(factory)),
    }


def _row(entry: Json, label: str, value: str) -> tuple[str, str]:
    keys = _listed([*entry["options"], *entry.get("params", ())])
    return entry["name"], f"{entry['description']} {label}: {value}.{keys}"


def _remote_row(bot: BotInfo) -> tuple[str, str]:
    keys = _listed([printable(name) for name in bot.params])
    return f"remote:{printable(bot.name)}", f"Workers: {bot.workers}.{keys}"


def _player_counts(fewest: int, most: int) -> str:
    return str(most) if fewest == most else f"{fewest} to {most}"


def _listed(names: list[str]) -> str:
    """Return a sentence with the keys that may follow a name's colon, if there are any."""
    more = f" and {len(names) - MAX_SHOWN} more" if len(names) > MAX_SHOWN else ""
    return f" Keys: {', '.join(names[:MAX_SHOWN])}{more}." if names else ""
