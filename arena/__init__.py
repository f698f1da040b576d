"""An arena for game-playing programs. These names are its public Python API."""

from arena.games.base import Game, State
from protocol.bot import Bot
from protocol.errors import ArenaError
from protocol.params import Param
from protocol.turns import Event, Turn

__all__ = ["ArenaError", "Bot", "Event", "Game", "Param", "State", "Turn"]
