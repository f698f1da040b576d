"""The process in which a Python bot plays: ``python -P -m arena.launch.runner``."""

import gc
import importlib.util
import inspect
import os
import sys
import time
import traceback
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from types import TracebackType
from typing import cast

import msgspec

from arena import plugins
from arena.launch.classes import unpickle_class
from arena.launch.spec import BotSpec, check_keys, constructor_options, param_values
from arena.options import construct, option_names
from protocol.bot import Bot
from protocol.errors import ArenaError, suggest
from protocol.loop import serve_bot
from protocol.params import Param
from protocol.records import GameSpec

CONNECTED = "Connected as remote:"
PACKAGES = ("protocol", "arena", "bots", "tuner", "tui")
LAST_WORDS = 0.3
"""Seconds for the main thread to say why the connection closed, if it is not stuck."""


class Job(msgspec.Struct):
    """What the process reads from its standard input."""

    spec: BotSpec
    name: str
    game: GameSpec | None


def load_class(path: Path, wanted: str | None) -> type[Bot]:
    """Return the bot that a file defines. Its neighbours can be imported, but never shadow ours."""
    sys.path.append(str(path.parent))
    found = importlib.util.spec_from_file_location("__bot__", path)
    if found is None or found.loader is None:
        raise ArenaError(f"{path} is not a Python module.")
    module = sys.modules["__bot__"] = importlib.util.module_from_spec(found)
    try:
        found.loader.exec_module(module)
    except ImportError as error:
        name = (error.name or "").partition(".")[0]
        if name in PACKAGES and any(path.with_name(n).exists() for n in (name, f"{name}.py")):
            error.add_note(f"{name!r} is the arena's own package here. Give yours another name.")
        raise
    classes = {
        name: value
        for name, value in vars(module).items()
        if inspect.isclass(value) and issubclass(value, Bot) and value.__module__ == "__bot__"
    }
    if wanted is not None:
        if wanted not in classes:
            raise ArenaError(f"{path.name} has no bot {wanted!r}. {suggest(wanted, classes)}")
        return classes[wanted]
    final = [name for name, value in classes.items() if not value.__subclasses__()]
    if not final:
        raise ArenaError(f"{path.name} defines no subclass of arena.Bot.")
    if len(final) > 1:
        raise ArenaError(
            f"{path.name} defines {' and '.join(final)}. Choose one: {path.name}:class={final[0]}"
        )
    return classes[final[0]]


def make_bot(spec: BotSpec, game: GameSpec | None) -> tuple[Bot, Mapping[str, Param]]:
    """Return a bot that is ready to play, and its declarations with the user's values in them."""
    options, label = dict(spec.options), spec.short_name
    given: partial[Bot] | None = None
    if spec.pickled:
        given = unpickle_class(spec.pickled)
        factory = cast(type[Bot], given.func)
    elif spec.kind == "file":
        factory = load_class(Path(spec.target), options.pop("class", None))
    else:
        factory = plugins.load("bot", spec.target)
    if inspect.isabstract(factory):
        raise ArenaError(f"{factory.__name__} needs a method act(self, turn).")
    known = option_names(factory)
    bot = given() if given else construct(factory, label, constructor_options(options, known))
    for name, param in bot.params.items():
        if not isinstance(param, Param):
            raise ArenaError(f"{label}: declare {name!r} as Param({param!r}, low=..., high=...).")
    check_keys(label, options, known, bot.params)
    values = param_values(label, bot.params, options)
    if game is not None:
        if bot.games and game.name not in bot.games:
            raise ArenaError(f"{label} does not play {game.name}. It plays {', '.join(bot.games)}.")
        bot.prepare(game.name, game.options)
    changed = {k: msgspec.structs.replace(bot.params[k], default=v) for k, v in values.items()}
    return bot, {**bot.params, **changed}


def _file_of(frames: TracebackType) -> str:
    return frames.tb_frame.f_code.co_filename


def _announce(name: str) -> None:
    """Tell ``arena bot`` and its user that the arena has let the bot in."""
    if os.environ.get("ARENA_ANNOUNCE"):
        print(f"{CONNECTED}{name}. Ctrl-C stops it.", file=sys.stderr)


def _leave() -> None:
    time.sleep(LAST_WORDS)
    os._exit(0)


def main(make: Callable[[BotSpec, GameSpec | None], tuple[Bot, Mapping[str, Param]]]) -> None:
    """Read the job, and play as the bot that ``make`` returns for it."""
    job = msgspec.json.decode(sys.stdin.buffer.read(), type=Job)
    try:
        bot, params = make(job.spec, job.game)
        gc.freeze()
        url, token = os.environ["ARENA_URL"], os.environ["ARENA_TOKEN"]
        serve_bot(
            bot, url, job.name, token=token, params=params, on_welcome=_announce, on_close=_leave
        )
    except ArenaError as error:
        sys.stderr.write(f"Error: {error}\n")  # In one piece, since workers share a log.
        sys.exit(1)
    except Exception as error:
        frames = error.__traceback__
        while frames and job.spec.kind == "file" and _file_of(frames) != job.spec.target:
            frames = frames.tb_next  # The author wants their own lines, not ours.
        traceback.print_exception(type(error), error, frames)
        sys.exit(1)


if __name__ == "__main__":
    main(make_bot)
