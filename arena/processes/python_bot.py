"""The process in which a Python bot plays: ``python -P -m arena.processes.python_bot``."""

import gc
import inspect
import logging
import os
import sys
import time
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import cast

import msgspec

from arena import packages, plugins
from arena.cache import building_log
from arena.options import construct
from arena.processes.status import Building, Loaded, Refused, StatusSender
from arena.processes.traits import traits_of
from arena.sources.bot_keys import changed_defaults, constructor_options
from arena.sources.classes import unpickle_class
from arena.sources.declarations import check_declarations, explain_declaration
from arena.sources.loading import load_class
from arena.sources.own_writes import mark_own_writes
from arena.sources.spec import BotSpec
from arena.sources.version import check_version
from protocol.bot import Bot
from protocol.errors import ArenaError
from protocol.faults import print_traceback
from protocol.loop import serve_bot
from protocol.params import Param
from protocol.records import GameSpec

LAST_WORDS = 0.3
"""Seconds for the main thread to say why the connection closed, if it is not stuck."""


class Job(msgspec.Struct):
    """What the process reads from its standard input."""

    spec: BotSpec
    name: str
    game: GameSpec | None
    keep_defaults: bool = False
    """Whether to leave the parameters' values to the launcher, which may share the process."""


class BuildingRelay(logging.Handler):
    """Tells the launcher when the bot begins to compile."""

    def __init__(self, status: StatusSender) -> None:
        super().__init__()
        self._status = status

    def emit(self, record: logging.LogRecord) -> None:
        self._status.send(Building(record.getMessage()))


def make_bot(job: Job, status: StatusSender) -> tuple[Bot, Mapping[str, Param]]:
    """Return a bot that is ready to play, and its declarations with the user's values in them."""
    spec, game = job.spec, job.game
    options, label = dict(spec.options), spec.short_name
    given: partial[Bot] | None = None
    if spec.pickled:
        given = unpickle_class(spec.pickled)
        factory = cast(type[Bot], given.func)
    elif spec.kind == "file":
        if spec.home:  # The modules that a folder of entrants shares.
            sys.path.append(str(Path(spec.home).parent))
        factory = load_class(Path(spec.target), options.pop("class", None))
    else:
        packages.prefer_ours()
        factory = plugins.load("bot", spec.target)
    if inspect.isabstract(factory):
        raise ArenaError(f"{factory.__name__} needs a method act(self, turn).")
    status.send(Loaded(traits := traits_of(factory)))
    own = constructor_options(options, traits.options)
    bot = given() if given else construct(factory, label, own)
    check_declarations(bot, label)
    changed = changed_defaults(
        label, bot.params, {} if job.keep_defaults else options, traits.options
    )
    if game is not None:
        if bot.games and game.name not in bot.games:
            raise ArenaError(f"{label} does not play {game.name}. It plays {', '.join(bot.games)}.")
        bot.prepare(game.name, game.options)
    return bot, {**bot.params, **changed}


def _leave() -> None:
    time.sleep(LAST_WORDS)
    os._exit(0)


def main() -> None:
    """Read the job, and play as its bot."""
    status = StatusSender()
    building_log.addHandler(BuildingRelay(status))
    building_log.propagate = False
    job = msgspec.json.decode(sys.stdin.buffer.read(), type=Job)
    try:
        mark_own_writes(job.spec)
        bot, params = make_bot(job, status)
        check_version(job.spec)  # A bot may take long to load, and be edited meanwhile.
        gc.freeze()
        url, token = os.environ["ARENA_URL"], os.environ["ARENA_TOKEN"]
        serve_bot(
            bot,
            url,
            job.name,
            token=token,
            params=params,
            on_welcome=status.connected,
            on_close=_leave,
        )
    except SystemExit as error:
        print_traceback(error)
        raise
    except Exception as error:
        if not (reason := _plain_reason(error)):
            print_traceback(error)
        elif not status.send(Refused(reason)):
            sys.stderr.write(f"Error: {reason}\n")  # In one piece, since workers share a log.
        os._exit(1)  # A thread that the bot has started must not keep the process alive.


def _plain_reason(error: Exception) -> str | None:
    """Return why the bot will not play, if that needs no traceback."""
    return str(error) if isinstance(error, ArenaError) else explain_declaration(error)


if __name__ == "__main__":
    main()
