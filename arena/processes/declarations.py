"""Checking what a bot declares about itself."""

from collections.abc import Collection, Mapping
from numbers import Integral
from typing import Any

from protocol.bot import Bot
from protocol.errors import ArenaError, printable
from protocol.params import Param

ATTRIBUTES: dict[str, tuple[Any, str]] = {
    "params": (Mapping, "a dict of Params"),
    "games": (Collection, "a list of the games that it plays"),
    "batch": (Integral, "the number of turns that it takes at once"),
    "tables": (Integral | None, "the number of games that it plays at once"),
    "max_workers": (Integral | None, "the most processes that are worth running"),
    **dict.fromkeys(("stateless", "instant", "learns"), (bool, "True or False")),
}


def check_declarations(bot: Bot, label: str) -> None:
    """Refuse a bot that uses one of the attributes of ``Bot`` for something else."""
    for name, (kind, meaning) in ATTRIBUTES.items():
        if not isinstance(value := getattr(bot, name), kind):
            raise ArenaError(
                f"{label}: the arena reads {type(bot).__name__}.{name} as {meaning}, but it is "
                f"{printable(repr(value), 40)}. If it is your own, give it another name."
            )
    for name, param in bot.params.items():
        if not isinstance(param, Param):
            rest = {bool: "", str: ", choices=[...]"}.get(type(param), ", low=..., high=...")
            raise ArenaError(f"{label}: declare {name!r} as Param({param!r}{rest}).")
