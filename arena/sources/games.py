"""Loading the games that are the user's own: a Python file, or a class.

Such a game is known by its name and the digest of its ``Version``. Messages and
stores hold only those. Each account notes where its own files were, so a command that reads a run
finds the file again, and no one else's run can make it run a file of their choosing.
"""

import hashlib
import inspect
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import msgspec

from arena import plugins
from arena.files.reading import holds, is_file, read_bytes, user_path
from arena.games.base import Game
from arena.options import parse_options
from arena.sources.classes import PickledClass, pickle_class, unpickle_class
from arena.sources.commands import PSYLEAGUE_DIR, RefereeCommand
from arena.sources.game_module import game_class, playable
from arena.sources.imports import BotFile
from arena.sources.parsing import PYTHON_FILE, parse_referee
from arena.sources.source_files import data_of
from arena.sources.spec import RefereeProgramSpec
from arena.sources.version import DIGITS, digest_of
from protocol.errors import ArenaError, printable
from protocol.owner_keys import data_folder
from protocol.records import GameSpec

GivenGame: TypeAlias = "str | os.PathLike[str] | type[Game] | partial[Any]"
"""A game as on the command line, a class, or a ``partial`` of a class with its options."""


class GameFile(msgspec.Struct, frozen=True):
    """Where a game was loaded from."""

    path: str
    class_name: str | None


class PackedGame(msgspec.Struct):
    """An own game as it was loaded, to be sent to a cluster's workers."""

    files: dict[str, bytes] = {}
    """By their paths from a folder that holds them all. The game's own file comes first."""
    class_name: str | None = None
    pickled: PickledClass | None = None
    root: str = ""
    """That folder, on the machine that loaded them."""


class _Loaded(NamedTuple):
    factory: type[Game]
    version: str
    code: str = ""
    """The version of its modules alone, which is that of a run that began without its data."""


_packed: dict[type[Game], PackedGame] = {}


def load_game(given: GivenGame, folder: Path | None = None) -> GameSpec:
    """Read a game in any of its forms. Relative paths start from ``folder``, if one is given."""
    if not isinstance(given, str | os.PathLike):
        return _load_class(given)
    if referee := parse_referee(given, folder):
        return _referees_game(referee)
    text = os.fspath(given)
    found = PYTHON_FILE.fullmatch(text)
    if not found or text.partition(":")[0].strip() in plugins.installed("game"):
        if is_file(Path(folder or "", f"{text}.py")) and text not in plugins.installed("game"):
            raise ArenaError(f"there is no game {text!r}. Did you mean '{text}.py'?")
        return plugins.read_game(text, folder)
    options = parse_options(found[2] or "", text)
    path = Path(folder or "", user_path(found[1]))
    if not is_file(path):
        raise ArenaError(f"there is no game file {found[1]}.")
    file = GameFile(str(path.resolve()), options.pop("class", None))
    # Bots, formats and painters know an installed game by its name, so no other may bear that.
    name = path.name if path.stem in plugins.installed("game") else path.stem
    version = _load_file(file, name).version
    _note_place(version, file)
    return plugins.with_options(GameSpec(name, version=version), options, folder)


def serve_game(given: GivenGame) -> str:
    """Load an operator's game, so that a scheduler may also ask for it by its name alone."""
    spec = load_game(given)
    if spec.version is None:
        raise ArenaError(f"{spec.name} is installed, and needs no --game. Give a .py file.")
    plugins.register_game(GameSpec(spec.name), plugins.game_class(spec))
    return spec.name


def find_game(spec: GameSpec, given: "GivenGame | None" = None, strict: bool | None = None) -> None:
    """Load the rules of a stored run, if they are the user's own.

    Rules that have changed since are refused if ``strict``, and by default unless they are given.
    """
    if spec.version is None:
        if given is not None and load_game(given).name != spec.name:
            raise ArenaError(f"these games are of {spec.name}. --game is only for one of your own.")
        return
    if given is None and plugins.knows_game(spec) and not any(_noted_places(spec.version)):
        return  # It is a class of this process.
    if given is not None:
        now = load_game(given)
        where, loaded = "the game given", _Loaded(plugins.game_class(now), now.version or "")
    else:
        where, loaded = _load_from_noted_place(spec)
    if spec.version not in (loaded.version, loaded.code):
        change = f"{where} has changed since this run began"
        if strict:
            raise ArenaError(f"{change}. Start anew, or mix two sets of rules by --allow-changes.")
        if strict is None and given is None:
            raise ArenaError(f"{change}. To read the games by its new rules, give it as --game.")
    plugins.register_game(spec, loaded.factory)


def packed_game(spec: GameSpec) -> PackedGame | None:
    """Return what another machine needs to play a game, unless that is installed."""
    return _packed.get(plugins.game_class(spec)) if spec.version else None


def unpack_game(packed: PackedGame, spec: GameSpec, folder: Path) -> None:
    """Make a game that was sent here known.

    If its files are here unchanged, it runs where they are, beside any data that it reads.
    Otherwise they are written into the empty folder.
    """
    if packed.pickled:
        factory: Any = unpickle_class(packed.pickled).func
    else:
        if all(holds(Path(packed.root, name), content) for name, content in packed.files.items()):
            folder = Path(packed.root)
        else:
            for name, content in packed.files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
        factory = game_class(BotFile(folder / next(iter(packed.files)), folder), packed.class_name)
    plugins.register_game(spec, factory)


def command_of(referee: RefereeProgramSpec) -> RefereeCommand:
    return RefereeCommand(referee.words, referee.options.get("dir", PSYLEAGUE_DIR))


def _referees_game(referee: RefereeProgramSpec) -> GameSpec:
    """Return what the arena is told of a referee's game, which does not include the command."""
    command = command_of(referee)
    typed = {key: value for key, value in referee.options.items() if key != "dir"}
    known = {"seats": command.seats, "seeded": command.seeded, "version": referee.version.digest}
    return plugins.with_options(GameSpec("referee"), typed | known)


def _load_class(given: object) -> GameSpec:
    factory = given.func if isinstance(given, partial) else given
    if not (inspect.isclass(factory) and issubclass(factory, Game)):
        raise ArenaError(
            f"{printable(repr(given))} is not a game. Give a subclass of arena.Game, "
            "or a string as on the command line."
        )
    if (name := playable(factory).__name__.lower()) in plugins.installed("game"):
        name = name if plugins.load("game", name) is factory else f"own_{name}"
    pickled = pickle_class(partial(factory))
    spec = GameSpec(name, version=pickled.digest[:DIGITS])
    _packed[factory] = PackedGame(pickled=pickled)
    plugins.register_game(spec, factory)
    return plugins.with_options(spec, dict(given.keywords) if isinstance(given, partial) else {})


def _load_file(file: GameFile, name: str) -> _Loaded:
    source = BotFile(Path(file.path), Path(file.path).parent)
    modules = source.modules()
    paths = [*modules, *data_of(modules, source.path.parent)]
    root = os.path.commonpath([source.roots[0], *(path.parent for path in paths)])
    files = {path.relative_to(root).as_posix(): read_bytes(path) for path in paths}
    # The same rules have the same version with Windows' line ends.
    texts = [content.replace(b"\r\n", b"\n") for content in files.values()]
    version, code = (digest_of(each, file.class_name) for each in (texts, texts[: len(modules)]))
    factory = game_class(source, file.class_name)
    plugins.register_game(GameSpec(name, version=version), factory)
    _packed[factory] = PackedGame(files, file.class_name, root=root)
    return _Loaded(factory, version, code)


def _load_from_noted_place(spec: GameSpec) -> tuple[str, _Loaded]:
    """Return a file that held this version: one that still does, or else the latest."""
    places = [file for file in _noted_places(spec.version or "") if Path(file.path).is_file()]
    if not places:
        raise ArenaError(
            f"the game {printable(spec.name)} came from a file or class that cannot be found. "
            "Name it with --game FILE, or from Python with game=."
        )
    for file in places:
        if (loaded := _load_file(file, spec.name)).version == spec.version:
            break
    return file.path, loaded


def _places_file(version: str) -> Path:
    name = hashlib.sha256(version.encode()).hexdigest()[:DIGITS]  # Anyone may write one.
    return data_folder() / "games" / name


def _noted_places(version: str) -> Iterator[GameFile]:
    with suppress(OSError, msgspec.DecodeError):
        for line in _places_file(version).read_bytes().splitlines():
            yield msgspec.json.decode(line, type=GameFile)


def _note_place(version: str, file: GameFile) -> None:
    if file not in _noted_places(version):
        with suppress(OSError):  # Then reading the run will ask for --game.
            _places_file(version).parent.mkdir(parents=True, exist_ok=True)
            with _places_file(version).open("ab") as places:
                places.write(msgspec.json.encode(file) + b"\n")
