"""Catching bugs in a game's own code, and telling its author where they are."""

import math
import traceback
from collections.abc import Iterable
from pathlib import PurePath
from typing import NamedTuple

import msgspec
from msgspec import Raw

from arena.games.base import Deal
from protocol.errors import printable
from protocol.records import GameRecord
from protocol.turns import Ranges, View

HOST = PurePath(__file__).parents[1]
SHOWN = 2000
"""Characters of a deal, or of a game's actions."""


class WrongValue(Exception):
    """The rules returned something that their interface does not allow."""


class RulesFault(NamedTuple):
    message: str
    """One line, which anyone may see."""
    details: str
    """The input and the traceback. They hold hidden cards and the host's paths."""


def _listed(value: object) -> object:
    if not hasattr(value, "tolist"):
        raise TypeError(f"it holds an object of type {type(value).__name__}")
    return value.tolist()


def _listed_or_text(value: object) -> object:
    """In a view, an object may also stand for its text, if it has one besides its address."""
    kind = type(value)
    has_text = (kind.__str__, kind.__repr__) != (object.__str__, object.__repr__)
    return str(value) if has_text and not hasattr(value, "tolist") else _listed(value)


_encode_view = msgspec.json.Encoder(enc_hook=_listed_or_text).encode
_encode_deal = msgspec.json.Encoder(enc_hook=_listed).encode


def packed_view(view: object) -> View:
    """Encode a view now, so that one that cannot be is not blamed on a bot's connection."""
    try:
        packed = _encode_view(view)
    except (TypeError, ValueError, RecursionError) as error:
        raise WrongValue(f"gave a view that is not JSON: {error}.") from None
    if type(view) is not dict and not packed.startswith(b"{"):
        raise WrongValue(f"gave the view {_short(view)}, which is not a dict.")
    return Raw(packed)  # type: ignore[return-value]  # The arena only passes it on.


def check_legal(legal: object, ranges: Ranges) -> None:
    """Refuse legal actions that no bot could choose from. Listing them may be slow."""
    if isinstance(legal, str) or not isinstance(legal, Iterable):
        raise WrongValue(f"gave {_short(legal)} as the legal actions, which is not a list.")
    if not (actions := list(legal)):
        raise WrongValue("asked a seat to move, but gave it no legal action.")
    _check_actions(actions)
    try:
        checked = msgspec.convert(ranges, Ranges)
    except msgspec.ValidationError:
        checked = None
    if checked is None or any(a not in actions or low > high for a, (low, high) in checked.items()):
        raise WrongValue(
            f"gave the ranges {_short(ranges)}, not a least and a most whole number for some of "
            "the legal actions."
        )


def check_record(record: GameRecord) -> None:
    """Refuse a finished game that could not be counted, or read back from the store."""
    if len(record.payoffs) != len(record.seats) or not math.isfinite(sum(record.payoffs)):
        raise WrongValue(f"paid {_short(record.payoffs)}, not one finite number for each seat.")
    _check_actions(record.actions)


def check_deal(deal: object) -> None:
    """Refuse a deal that the store could not keep."""
    if not isinstance(deal, dict):
        raise WrongValue(f"dealt {_short(deal)}, which is not a dict.")
    try:
        _encode_deal(deal)
    except (TypeError, ValueError, RecursionError) as error:
        raise WrongValue(f"gave a deal that is not JSON: {error}.") from None


def describe(
    game: str,
    error: Exception,
    deal: Deal | None = None,
    actions: list[str] | None = None,
    move: str | None = None,
) -> RulesFault:
    """Say what the rules did wrong, and on what input: a deal, the actions so far, an answer."""
    lines = []
    if deal is not None:
        lines.append(f"Deal: {_short(deal, SHOWN)}")
    if actions is not None:
        lines.append(f"Actions so far: {_short(actions, SHOWN)}")
    if move is not None:
        lines.append(f"Last answer: {_short(move)}")
    if isinstance(error, WrongValue):
        return RulesFault(f"the rules of {game} {error}", "\n".join(lines))
    report = traceback.TracebackException.from_exception(error)
    theirs = [frame for frame in report.stack if not PurePath(frame.filename).is_relative_to(HOST)]
    message = f"the rules of {game} raised {type(error).__name__}: {error}"
    if theirs:
        report.stack[:] = theirs
        last = theirs[-1]
        message += f" ({PurePath(last.filename).name}, line {last.lineno}, in {last.name})"
    return RulesFault(message, "\n".join([*lines, "".join(report.format()).rstrip()]))


def _check_actions(actions: list[str]) -> None:
    try:
        "".join(actions)
    except TypeError:
        wrong = next(action for action in actions if not isinstance(action, str))
        raise WrongValue(
            f"gave the action {_short(wrong)}, of type {type(wrong).__name__}. "
            "Actions must be strings."
        ) from None


def _short(value: object, limit: int = 60) -> str:
    return printable(repr(value), limit)
