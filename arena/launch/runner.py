"""The process in which a Python bot plays: ``python -P -m arena.launch.runner``."""

import gc
import inspect
import os
import sys
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import cast

import msgspec

from arena import packages, plugins
from arena.launch.classes import unpickle_class
from arena.launch.declarations import explain_declaration
from arena.launch.loading import load_class
from arena.launch.spec import BotSpec, check_keys, constructor_options, param_values
from arena.options import construct, option_names
from protocol.bot import Bot
from protocol.errors import ArenaError
from protocol.faults import print_traceback
from protocol.loop import serve_bot
from protocol.params import Param
from protocol.records import GameSpec

CONNECTED = "Connected as remote:"
LAST_WORDS = 0.3
"""Seconds for the main thread to say why the connection closed, if it is not stuck."""


class Job(msgspec.Struct):
    """What the process reads from its standard input."""

    spec: BotSpec
    name: str
    game: GameSpec | None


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
        packages.prefer_ours()
        factory = plugins.load("bot", spec.target)
    if inspect.isabstract(factory):
        raise ArenaError(f"{factory.__name__} needs a method act(self, turn).")
    known = option_names(factory)
    bot = given() if given else construct(factory, label, constructor_options(options, known))
    for name, param in bot.params.items():
        if not isinstance(param, Param):
            rest = {bool: "", str: ", choices=[...]"}.get(type(param), ", low=..., high=...")
            raise ArenaError(f"{label}: declare {name!r} as Param({param!r}{rest}).")
    check_keys(label, options, known, bot.params)
    values = param_values(label, bot.params, options)
    if game is not None:
        if bot.games and game.name not in bot.games:
            raise ArenaError(f"{label} does not play {game.name}. It plays {', '.join(bot.games)}.")
        bot.prepare(game.name, game.options)
    changed = {k: bot.params[k].with_default(v) for k, v in values.items()}
    return bot, {**bot.params, **changed}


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
    except SystemExit as error:
        print_traceback(error)
        raise
    except Exception as error:
        if reason := _plain_reason(error):
            sys.stderr.write(f"Error: {reason}\n")  # In one piece, since workers share a log.
        else:
            print_traceback(error)
        sys.exit(1)


def _plain_reason(error: Exception) -> str | None:
    """Return why the bot will not play, if that needs no traceback."""
    return str(error) if isinstance(error, ArenaError) else explain_declaration(error)


if __name__ == "__main__":
    main(make_bot)
