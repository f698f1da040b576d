"""The process in which a Python bot plays: ``python -P -m arena.processes.python_bot``."""

import gc
import inspect
import logging
import os
import sys
import tempfile
import time
from collections.abc import Mapping
from typing import cast

import msgspec

from arena.cache import building_log
from arena.options import construct
from arena.processes import forks
from arena.processes.declarations import check_declarations
from arena.processes.status import Building, Loaded, Refused, StatusSender
from arena.processes.traits import traits_of
from arena.sources.bot_keys import changed_defaults, constructor_options
from arena.sources.private_copy import PrivateCopy
from arena.sources.shared_files import SharedFiles
from arena.sources.spec import AnySpec, PythonBot
from protocol.bot import Bot, acting_method
from protocol.errors import ArenaError
from protocol.faults import print_traceback
from protocol.loop import serve_bot
from protocol.params import Param
from protocol.records import GameSpec

LAST_WORDS = 0.3
"""Seconds for the main thread to say why the connection closed, if it is not stuck."""
HUNG = 124
"""The exit status if it is stuck, as from the command ``timeout``."""


class Job(msgspec.Struct):
    """What the process reads from its standard input."""

    spec: AnySpec
    name: str
    game: GameSpec | None
    keep_defaults: bool = False
    """Whether to leave the parameters' values to the launcher, which may share the process."""
    stated_version: str | None = None
    """What its hello says. A launcher keeps its bots to their versions itself, and gives none."""
    copy: str | None = None
    """The root of its private copy, if it plays in one."""
    variables: dict[str, str] = {}
    notes: str = ""
    """With a copy: its variables, and the folder of the command's ``SharedFiles``."""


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
    assert isinstance(spec, PythonBot)
    given = spec.load(options)
    factory = cast(type[Bot], given.func)
    if inspect.isabstract(factory) or not acting_method(factory):
        raise ArenaError(f"{factory.__name__} needs a method act(self, turn), or act_many.")
    status.send(Loaded(traits := traits_of(factory)))
    own = constructor_options(options, traits.options)
    bot = given() if given.args or given.keywords else construct(factory, label, own)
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
    os._exit(HUNG)


def main() -> None:
    """Read the job, and play as its bot."""
    gc.freeze()  # Or each fork's collector would copy all the server's memory.
    forks.serve_if_asked()
    status = StatusSender()
    building_log.addHandler(BuildingRelay(status))
    building_log.propagate = False
    job = msgspec.json.decode(sys.stdin.buffer.read(), type=Job)
    shared: SharedFiles | None = None

    def welcomed(name: str) -> None:
        if shared:
            shared.begin_play()
        status.connected(name)

    try:
        if copy := PrivateCopy(job.copy) if job.copy else None:
            copy.copy_on_write()  # First, so that no write is taken for one to the original.
        if isinstance(job.spec, PythonBot) and job.spec.fixed:
            job.spec.follow_file_use()
        if copy:
            job.spec = job.spec.moved(copy.moved)
            (shared := SharedFiles(job.notes, copy.root)).follow()
            os.environ.update(job.variables)  # Last, so that our own notes go to the real home.
            tempfile.tempdir = None
        bot, params = make_bot(job, status)
        gc.freeze()
        url, token = os.environ["ARENA_URL"], os.environ["ARENA_TOKEN"]
        serve_bot(
            bot,
            url,
            job.name,
            token=token,
            version=job.stated_version,
            params=params,
            on_welcome=welcomed,
            on_close=_leave,
        )
    except SystemExit as error:
        print_traceback(error)
        raise
    except Exception as error:
        if not isinstance(error, ArenaError):
            print_traceback(error)
        elif not status.send(Refused(str(error))):
            sys.stderr.write(f"Error: {error}\n")  # In one piece, since workers share a log.
        os._exit(1)  # A thread that the bot has started must not keep the process alive.


if __name__ == "__main__":
    main()
