"""Keeping our five top-level packages apart from a user's own ``bots/`` or ``protocol.py``."""

import importlib.util
import os
import sys
from importlib.machinery import ModuleSpec, PathFinder

# This runs before anything else of ours, while a user's file may still hide pathlib or typing.
# ruff: noqa: PTH100, PTH112, PTH118, PTH120
OURS = ("protocol", "arena", "bots", "tuner", "tui")
HOME = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))


class _PinnedNames:
    """Finds some top-level names in a given folder, whatever else ``sys.path`` offers."""

    def __init__(self) -> None:
        self.folders: dict[str, str] = {}

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [self.folders[name]]) if name in self.folders else None


_pinned = _PinnedNames()


def pin(name: str, folder: str) -> None:
    """Make the next import of a top-level name find the one in this folder."""
    _pinned.folders[name] = folder
    if _pinned not in sys.meta_path:
        sys.meta_path.insert(0, _pinned)


def prefer_ours() -> None:
    """Let our names mean our packages, in a process that runs none of the user's code."""
    for name in OURS:
        pin(name, HOME)


def check_import_path() -> None:
    """Refuse to be imported where a user's ``protocol`` would be taken for ours."""
    if sys.argv[:1] == ["-m"] and sys.orig_argv[-len(sys.argv)] in ("arena", "-marena"):
        if not sys.flags.safe_path:  # The command has no use for the working folder's modules.
            sys.path.append(sys.path.pop(0))
        prefer_ours()
    if place := users_own("protocol"):
        raise ImportError(name_clash("protocol", place))


def name_clash(name: str, place: str) -> str:
    return f"{place} hides the arena's own package {name!r}. Give yours another name."


def users_own(name: str) -> str | None:
    """Return the user's file or folder that one of our names imports, if there is one."""
    if (module := sys.modules.get(name)) is not None:
        places = [*getattr(module, "__path__", ()), getattr(module, "__file__", None)]
    elif spec := importlib.util.find_spec(name):
        places = [*users_folders(name), *(spec.submodule_search_locations or ()), spec.origin]
    else:
        return None
    return None if places[0] is None or _is_ours(places[0], name) else str(places[0])


def users_folders(name: str) -> list[str]:
    """Return the user's ``bots`` folders, which Python passes over if they lack ``__init__.py``."""
    if name != "bots" or _pinned.folders.get(name) == HOME:
        return []
    folders = (os.path.abspath(os.path.join(entry, name)) for entry in sys.path)
    return [folder for folder in folders if os.path.isdir(folder) and not _is_ours(folder, name)]


def _is_ours(place: str, name: str) -> bool:
    return os.path.realpath(place) == os.path.realpath(os.path.join(HOME, name))
