"""``arena list``."""

import inspect
from typing import Any

import click

from arena.cli import flags
from arena.cli.output import print_json, print_table, warn
from arena.cli.running import run
from arena.cli.venue import Venue
from arena.kit import plugins
from arena.kit.options import option_names
from protocol.errors import ArenaError
from protocol.records import BotInfo, Json

MAX_SHOWN = 8


@click.command("list")
@flags.venue("arena")
@flags.as_json
def catalogue(venue: Venue, as_json: bool) -> None:
    """List the games and built-in bots, and with --arena the bots connected there."""
    import msgspec

    async def connected() -> list[BotInfo]:
        from protocol.client import connect

        assert venue.arena is not None
        async with connect(venue.arena, "spectator") as client:
            return await client.bots()

    games: list[Json] = [
        _describe(name, game) | {"players": [game.players[0], game.players[-1]], "unit": game.unit}
        for name, game in _load_all("game")
    ]
    bots: list[Json] = [
        _describe(name, bot)
        | {"games": list(bot.games), "params": msgspec.to_builtins(dict(bot.params))}
        for name, bot in _load_all("bot")
    ]
    remote = run(connected()) if venue.arena else None
    if as_json:
        extra = {} if remote is None else {"connected": msgspec.to_builtins(remote)}
        print_json({"games": games, "bots": bots, **extra})
        return
    rows = [
        [g["name"], "-".join(map(str, sorted(set(g["players"])))), _settings(g), g["description"]]
        for g in games
    ]
    print_table(["game", "players", "options", ""], rows)
    click.echo()
    rows = [
        [b["name"], ", ".join(b["games"]) or "any", _settings(b), b["description"]] for b in bots
    ]
    print_table(["bot", "plays", "options and parameters", ""], rows)
    if remote is not None:
        click.echo()
        rows = [[f"remote:{b.name}", str(b.workers), _brief(list(b.params))] for b in remote]
        print_table(["connected", "workers", "parameters"], rows)


def _load_all(kind: plugins.Kind) -> list[tuple[str, Any]]:
    loaded = []
    for name in plugins.installed(kind):
        try:
            loaded.append((name, plugins.load(kind, name)))
        except ArenaError as error:
            warn(f"Warning: {error}")
    return loaded


def _describe(name: str, factory: type) -> Json:
    description = (inspect.getdoc(factory) or "").partition("\n")[0].replace("``", "")
    return {"name": name, "description": description, "options": list(option_names(factory))}


def _settings(entry: Json) -> str:
    return _brief([*entry["options"], *entry.get("params", ())])


def _brief(names: list[str]) -> str:
    more = f" and {len(names) - MAX_SHOWN} more" if len(names) > MAX_SHOWN else ""
    return ", ".join(names[:MAX_SHOWN]) + more
