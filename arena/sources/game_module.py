"""Running a game's file in the user's own process, leaving that process's modules as they were."""

import importlib.util
import inspect
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

from arena.games.base import Game
from arena.sources.class_choice import choose_class
from arena.sources.imports import BotFile
from protocol.errors import ArenaError


def game_class(file: BotFile, wanted: str | None) -> type[Game]:
    """Return the game that is named, or else the one that a file defines."""
    return playable(choose_class(_run(file), Game, file.path.name, wanted))


def playable(game: type[Game]) -> type[Game]:
    """Return a game's class, unless it lacks the one method that it must have."""
    if inspect.isabstract(game):
        raise ArenaError(f"{game.__name__} needs a method start(self, deal, players).")
    return game


def _run(file: BotFile) -> ModuleType:
    """The module's name is one that no other has, since the file may be called ``chess.py``."""
    name = f"{file.package}{'.' * bool(file.package)}__game_{file.path.stem.replace('.', '_')}__"
    spec = importlib.util.spec_from_file_location(name, file.path)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        with _fresh_neighbours(file, name):
            # From the source: cached bytecode misses a quick edit of equal length.
            exec(
                compile(file.path.read_bytes(), file.path, "exec", dont_inherit=True), vars(module)
            )
    except (Exception, SystemExit) as error:
        own_frames = error.__traceback__ and error.__traceback__.tb_next
        lines = "".join(traceback.format_exception(type(error), error, own_frames))
        raise ArenaError(f"{file.path} failed as it was loaded:\n{lines.rstrip()}") from None
    return module


@contextmanager
def _fresh_neighbours(file: BotFile, own_name: str) -> Iterator[None]:
    """Have the modules beside a file imported as they now read, and for that file alone.

    Its folder stays last on the import path, for what the rules import only as they play. That of
    a file which imports nothing from it is never there, since it may hold strangers' bots.
    """
    if len(paths := set(map(str, file.modules()))) == 1:
        yield
        return

    def take_out() -> dict[str, ModuleType]:
        modules = {
            name: vars(each) for name, each in list(sys.modules.items()) if inspect.ismodule(each)
        }
        names = [name for name, members in modules.items() if members.get("__file__") in paths]
        return {name: sys.modules.pop(name) for name in names if name not in ("__main__", own_name)}

    root, before = str(file.roots[0]), take_out()
    sys.path.insert(0, root)
    try:
        yield
    finally:
        sys.path.remove(root)
        if root not in sys.path:
            sys.path.append(root)
        take_out()
        sys.modules.update(before)
