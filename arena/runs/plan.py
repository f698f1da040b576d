"""What a run stores so that it can be resumed and repeated. The protocol calls it a recipe."""

import os
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, Self

import msgspec

from arena.conditions.keywords import declared
from arena.runs.keywords import SittingKeywords
from arena.sources.commands import join_command
from arena.sources.spec import BotSpec
from protocol.errors import ArenaError
from protocol.records import Json

FORMAT = 2
GAME_CLASS = "class:"
"""Stands for a game that was given as a class."""


class Plan(msgspec.Struct, kw_only=True):
    """All that a match needs. Other kinds of run add to it."""

    format: int = FORMAT
    game: str = ""
    entrants: list[str] = []
    """The game and bots as the user gave them. A match that a program scheduled has none."""
    keywords: Json = {}
    cwd: str = ""
    """The folder in which the run began."""
    sources: dict[str, str] = {}
    """The hashes of its programs' files, and their versions, which resuming checks."""
    inputs: list[str] = []
    """Every file that it has read, which no later output may replace."""
    resumable: bool = True
    """False for a match in which a person sat, since no command can start them again."""
    defaults: dict[str, dict[str, str]] = {}
    """By built-in bot: options that it had unasked when the run began, and no longer has."""

    @classmethod
    def begin(
        cls, game: object, entrants: Sequence[str], keywords: Mapping[str, Any], **more: Any
    ) -> Self:
        """Return the plan of a run that begins now, in the working folder."""
        kept = {k: v for k, v in keywords.items() if k not in declared(SittingKeywords)}
        return cls(
            game=os.fspath(game) if isinstance(game, str | os.PathLike) else GAME_CLASS,
            entrants=list(entrants),
            keywords=msgspec.to_builtins(kept, enc_hook=os.fspath),
            cwd=str(Path.cwd()),
            **more,
        )

    @classmethod
    def read(cls, stored: Json | None) -> Self:
        """Return a stored plan, unless another program or a later release wrote it."""
        if isinstance(version := (stored or {}).get("format"), int) and version > FORMAT:
            raise ArenaError(
                f"this run is in format {version}, but this release reads only up to {FORMAT}. "
                "Upgrade duplicate-arena."
            )
        try:
            return msgspec.convert(stored or {}, cls)
        except msgspec.ValidationError as error:
            raise ArenaError(f"this run was not stored by an `arena` command: {error}.") from None

    def as_begun(self, bot: BotSpec) -> BotSpec:
        """Give a bot the defaults that it had when the run began."""
        if bot.is_trusted and bot.target in self.defaults:
            bot.options, bot.fixed = self.defaults[bot.target] | bot.options, None
        return bot

    @property
    def folder(self) -> Path | None:
        """Where it began, if that is still there."""
        return Path(self.cwd) if self.cwd and Path(self.cwd).is_dir() else None


def command_line(words: Sequence[str], kind: type, keywords: Mapping[str, Any]) -> str:
    """Return an ``arena`` command, with a flag for each keyword that is not at its default."""
    line = ["arena", *words]
    for name, (_, flag) in sorted(declared(kind).items(), key=lambda each: each[0] == "seed"):
        value = keywords.get(name)
        if flag is None or value is None or (value == flag.default and not flag.always_shown):
            continue
        word = (flag.name or name).replace("_", "-")
        if isinstance(value, bool):
            line += [f"--{word}"] if value else [f"--no-{word}"] * flag.negatable
            continue
        for each in value if flag.repeated and isinstance(value, list) else [value]:
            line += [f"--{word}", *_typed(each)]
    return join_command(line)


def _typed(value: object) -> Iterator[str]:
    """Yield a value's words. A number has no exponent, which a clock cannot have."""
    if isinstance(value, list | tuple):
        yield from (word for each in value for word in _typed(each))
    elif isinstance(value, dict):
        yield ",".join(f"{key}={next(_typed(each))}" for key, each in value.items())
    else:
        yield f"{Decimal(repr(value)).normalize():f}" if isinstance(value, float) else str(value)
