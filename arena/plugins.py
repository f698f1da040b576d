"""Finding games, bots and commands, ours and third parties' alike, through entry points."""

import os
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, Literal

from arena.files.reading import user_path
from arena.games.base import Game
from arena.options import construct, split_options
from protocol.errors import ArenaError, printable, suggest
from protocol.records import GameSpec

Kind = Literal["game", "bot", "bridge", "command", "run", "view", "painter"]


@cache
def installed(kind: Kind) -> dict[str, EntryPoint]:
    """Return the entry points of one kind by name, without loading any."""
    return dict(sorted((point.name, point) for point in entry_points(group=f"arena.{kind}s")))


def find(kind: Kind, name: str) -> EntryPoint:
    """Return one entry point, or raise an error that suggests another."""
    if name not in installed(kind):
        raise ArenaError(f"there is no {kind} {name!r}. {suggest(name, installed(kind))}")
    return installed(kind)[name]


def load(kind: Kind, name: str) -> Any:
    """Import what an entry point names."""
    point = find(kind, name)
    try:
        return point.load()
    except (ImportError, AttributeError) as error:
        raise ArenaError(f"cannot load the {kind} {name!r} from {point.value}: {error}") from None


def read_game(text: str, folder: Path | None = None) -> GameSpec:
    """Read ``NAME[:key=value,...]`` as the user typed it, with any files that it names.

    Their relative paths start from ``folder``, or else from the working folder.
    """
    if not isinstance(text, str):
        raise ArenaError(f"{printable(repr(text))} is not a game. Give a name from `arena list`.")
    name, options = split_options(text)
    if folder is not None:
        beside = {key: folder / user_path(value) for key, value in options.items()}
        options |= {key: str(path) for key, path in beside.items() if os.path.isfile(path)}  # noqa: PTH113
    spec = GameSpec(name, load("game", name).read_options(options))
    make_game(spec)
    return spec


def make_game(spec: GameSpec) -> Game:
    """Build a game from plain data, opening no file."""
    factory: type[Game] = load("game", spec.name)
    return construct(factory, spec.name, spec.options)


def public_spec(spec: GameSpec, game: Game) -> GameSpec:
    """Return the spec as bots and spectators get it."""
    return GameSpec(
        spec.name, {k: v for k, v in spec.options.items() if k not in game.deal_options}
    )
