"""Finding games, bots and commands, ours and third parties' alike, through entry points."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, Literal

from msgspec.structs import replace

from arena import packages
from arena.files.reading import is_file, user_path
from arena.games.base import Game
from arena.options import construct, split_options
from protocol.errors import ArenaError, printable, suggest
from protocol.records import GameSpec

Kind = Literal["game", "bot", "bridge", "command", "run", "painter"]
_all_entry_points = cache(entry_points)  # Each scan reads a file of every installed package.


@cache
def installed(kind: Kind) -> dict[str, EntryPoint]:
    """Return the entry points of one kind by name, without loading any."""
    points = _all_entry_points().select(group=f"arena.{kind}s")
    return dict(sorted((point.name, point) for point in points))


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
        package = point.module.partition(".")[0]
        if package in packages.OURS and (place := packages.users_own(package)):
            raise ArenaError(packages.name_clash(package, place)) from None
        raise ArenaError(f"cannot load the {kind} {name!r} from {point.value}: {error}") from None


_own_games: dict[tuple[str, str | None], type[Game]] = {}
"""The games that this process's user has loaded from files or classes, by name and version."""


def register_game(spec: GameSpec, factory: type[Game]) -> None:
    """Make a game that is not installed known to this process, and to an arena that it hosts."""
    _own_games[spec.name, spec.version] = factory


def knows_game(spec: GameSpec) -> bool:
    return (spec.name, spec.version) in _own_games


def game_class(spec: GameSpec) -> type[Game]:
    """Return the class of an installed or a registered game, opening no file of the user's."""
    if knows_game(spec):
        return _own_games[spec.name, spec.version]
    if spec.version is not None:
        other = any(name == spec.name for name, _ in _own_games)
        raise ArenaError(
            f"this arena has {'another version of' if other else 'not loaded'} the game "
            f"{printable(spec.name)}. An arena takes a game's file only from whoever starts it, "
            "with `arena serve --game FILE`."
        )
    factory: type[Game] = load("game", spec.name)
    return factory


def read_game(text: str, folder: Path | None = None) -> GameSpec:
    """Read an installed game's ``NAME[:key=value,...]``, with any files that it names."""
    name, options = split_options(text)
    return with_options(GameSpec(name), options, folder)


def with_options(spec: GameSpec, typed: dict[str, Any], folder: Path | None = None) -> GameSpec:
    """Return a game with the options that a user typed. Relative paths start from ``folder``."""
    if folder is not None:
        beside = {key: folder / user_path(value) for key, value in typed.items()}
        typed = typed | {key: str(path) for key, path in beside.items() if is_file(path)}
    spec = replace(spec, options=game_class(spec).read_options(typed))
    make_game(spec)
    return spec


def make_game(spec: GameSpec) -> Game:
    """Build a game from plain data, opening no file."""
    return construct(game_class(spec), spec.name, spec.options)


def public_spec(spec: GameSpec, game: Game) -> GameSpec:
    """Return the spec as bots and spectators get it."""
    shown = {key: value for key, value in spec.options.items() if key not in game.deal_options}
    return replace(spec, options=shown)
