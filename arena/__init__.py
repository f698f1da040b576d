"""An arena for game-playing programs. These names are its public Python API."""

# ruff: noqa: E402
from arena.packages import check_import_path

check_import_path()  # Before anything else is imported.

import logging
from importlib import import_module
from typing import TYPE_CHECKING

from arena.games.base import Game, State
from protocol.bot import Bot
from protocol.errors import ArenaError
from protocol.params import Param
from protocol.turns import Event, Turn

if TYPE_CHECKING:
    from arena.api import (
        Explanation,
        Exploitability,
        MatchResult,
        Painter,
        Progress,
        TournamentResult,
        delete,
        delete_async,
        explain,
        explain_async,
        exploitability,
        exploitability_async,
        load,
        load_async,
        match,
        match_async,
        resume,
        resume_async,
        tournament,
        tournament_async,
    )

__all__ = [
    "ArenaError",
    "Bot",
    "Event",
    "Explanation",
    "Exploitability",
    "Game",
    "MatchResult",
    "Painter",
    "Param",
    "Progress",
    "State",
    "TournamentResult",
    "Turn",
    "delete",
    "delete_async",
    "explain",
    "explain_async",
    "exploitability",
    "exploitability_async",
    "load",
    "load_async",
    "match",
    "match_async",
    "resume",
    "resume_async",
    "tournament",
    "tournament_async",
]

logging.getLogger("arena").addHandler(logging.NullHandler())  # The library prints nothing unasked.


def __getattr__(name: str) -> object:
    # Every bot's process imports this package, and should not wait for the library.
    if name not in __all__:
        raise AttributeError(f"module 'arena' has no attribute {name!r}")
    return getattr(import_module("arena.api"), name)
