"""Finding the entrants in a folder, or by a pattern. None of their code is run for it."""

import glob
import logging
import os
import unicodedata
from collections import Counter, defaultdict
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import msgspec

from arena import plugins
from arena.files.inputs import note_inputs
from arena.files.reading import read_bytes, user_path
from arena.sources.imports import BotFile
from arena.sources.parsing import in_folder, parse_folder
from arena.sources.spec import BotSpec, ExecBot, FileBot
from arena.sources.submissions import defines_game, is_python_file, is_set_aside, is_submission
from protocol.errors import ArenaError, printable
from protocol.records import GameSpec

# Unlike Path's methods, those of os.path never raise for a file that may not be read.
# ruff: noqa: PTH110, PTH112, PTH113, PTH207
log = logging.getLogger("arena")

NAME_LETTERS = 80
SHOWN = 8


class Found(NamedTuple):
    name: str
    bot: BotSpec
    fault: str | None
    """Why it cannot play, if that shows before it is started."""


def is_pattern(text: str, home: Path) -> bool:
    """Return whether a bot's text stands for many. A command or an option may hold a * as well."""
    plain = not set(os.path.splitdrive(text)[1]) & set(":=")
    return plain and _has_wildcard(text) and not os.path.exists(home / text)


def find_entrants(
    pattern: str, home: Path, game: GameSpec, may_be_empty: bool = False
) -> list[Found]:
    """Return the entrants that a pattern matches, and tell the user what it leaves out."""
    if plugins.game_class(game).external:
        raise ArenaError("a referee program's bots are commands, so list each in a file.")
    matches = [Path(text) for text in sorted(glob.glob(str(user_path(pattern)), root_dir=home))]
    # Each is named after what the first wildcard stands for, as in students/*/bot.py.
    depth = len(_fixed_part(pattern).parts) + 1
    places = {match: home.joinpath(*match.parts[:depth]) for match in matches}
    left_out = _left_out([home / match for match in matches if len(match.parts) == depth], game)
    _report(left_out)
    kept = {match: place for match, place in places.items() if place not in left_out}
    if not (kept or may_be_empty):
        raise ArenaError("it holds no bot." if pattern == "*" else f"no bot matches {pattern!r}.")
    note_inputs(home / match for match in kept)  # Later, a refusal would only withdraw that bot.
    names = {match: _name(place) for match, place in kept.items()}
    uses = Counter(names.values())
    return [
        _read(name if uses[name] == 1 else _tidy(str(match)), match, home, kept[match])
        for match, name in names.items()
    ]


def check_game_is_apart(game: Path, pattern: str, home: Path) -> None:
    """Refuse a game whose imports an entrant's file could answer, and so run unconfined."""
    file, folder = BotFile(game, game.parent), (home / _fixed_part(pattern)).resolve()
    if file.roots[0].is_relative_to(folder) and len(modules := file.modules()) > 1:
        raise ArenaError(
            f"{game.name} imports {modules[1].name} from among the entrants' files, so loading it "
            "could run an entrant's code. Move the game and its modules out of that folder."
        )


def _fixed_part(pattern: str) -> Path:
    return Path(*takewhile(lambda part: not _has_wildcard(part), user_path(pattern).parts))


def _has_wildcard(text: str) -> bool:
    return "*" in text or "?" in text


def _left_out(paths: list[Path], game: GameSpec) -> dict[Path, str]:
    """Return what is no entrant, with the reason. Anything else must play, or be withdrawn."""
    imported = {module for path in paths for module in _imports_from_outside(path)}
    reasons = {}
    for path in paths:
        if is_set_aside(path):
            reasons[path] = "set aside by a leading _ or dot" if path.name[:2] != "__" else ""
        elif not (os.path.isdir(path) or is_python_file(path)):
            reasons[path] = "neither a Python file nor a folder"
        elif game.version and game.name in (path.stem, path.name) and defines_game(path):
            reasons[path] = "the game"
        elif is_submission(path):
            continue
        elif any(module.is_relative_to(path) for module in imported):
            reasons[path] = "imported by others, and without a bot"
        elif defines_game(path):
            reasons[path] = "a game"
    return reasons


def _imports_from_outside(path: Path) -> list[Path]:
    files = sorted(path.glob("*.py")) if os.path.isdir(path) else [path]
    modules = (each for file in files for each in BotFile(file, path.parent).modules())
    return [module for module in modules if not module.is_relative_to(path)]


def _report(left_out: dict[Path, str]) -> None:
    by_reason = defaultdict(list)
    for path, reason in left_out.items():
        by_reason[reason].append(printable(path.name))
    by_reason.pop("", None)  # Such as __pycache__.
    for reason, names in by_reason.items():
        more = f" and {len(names) - SHOWN} more" if len(names) > SHOWN else ""
        log.warning("Not entered (%s): %s%s", reason, ", ".join(names[:SHOWN]), more)


def _name(place: Path) -> str:
    return _tidy(place.stem if is_python_file(place) else place.name)


def _tidy(name: str) -> str:
    """A Mac writes a letter and its accent apart, and an archive may hold any bytes."""
    return printable(printable(unicodedata.normalize("NFC", name).strip()), NAME_LETTERS) or "_"


def _read(name: str, match: Path, home: Path, place: Path) -> Found:
    path = home / match
    try:
        if os.path.isdir(path):
            spec = parse_folder(path)
        elif not os.path.isfile(path):
            raise ArenaError("it is not a plain file, or is a link that leads nowhere.")
        elif place != path:
            spec = parse_folder(place, path)
        else:
            spec = in_folder(FileBot(str(path.resolve())), home)
        msgspec.json.encode(spec)  # Its path may not be text.
        if isinstance(spec, FileBot):
            read_bytes(spec.target)
        fault = None
    except (ArenaError, OSError, RuntimeError, ValueError) as error:  # As for links in a loop.
        spec, fault = ExecBot("false"), f"{name} cannot be read: {error}"
    spec.text = _tidy(match.as_posix())
    return Found(name, spec, fault and printable(fault, 500))
