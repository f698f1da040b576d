"""An engine's options, and the parameters that stand for them."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from arena.options import plain_key
from protocol.params import Choice, Param

DECLARATION = re.compile(r"option\s+name\s+(.+?)\s+type\s+(\w+)(.*)")
FIELD = re.compile(r"\s(default|min|max|var)(?=\s|$)")
TAKEN_KEYS = ("depth", "nodes", "restart", "params", "clock", "git", "build")
"""These mean something else after a bot's colon."""
DECIMAL = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
UNBOUNDED = 1e9
CHESS960, VARIANT = "uci_chess960", "uci_variant"
PLAIN_CHESS = ("chess", "standard", "normal", "orthodox", "chess960", "fischerandom")
THREADS = r"((num|number_of|max|search)_?)?(threads|cores|cpus)"
OWN_BOOK = r"(own|use)_?book"
NOT_OF_PLAY = re.compile(
    rf"""{THREADS} | ponder | multi_?pv | .*book.* | uci_.* | numa.* | .*split_?(depth|point)
    | .*(hash|cache)(_?table)?(_?size)?(_?mb)? | (syzygy|nalimov|gaviota|egbb|egtb|bitbase).*
    | .*overhead | nodestime | search_(time|depth) | skill.* | (.*_)?elo | randomness | .*seed
    | (.*_)?(log|debug)""",
    re.VERBOSE,
)
"""Options for the machine, the interface or a handicap. They say nothing of how best to play."""


class Option(NamedTuple):
    name: str
    """As the engine spells it."""
    kind: str
    default: object
    """The engine's own."""
    param: Param | None = None
    """A button has none, nor does a string unless it holds a number."""


def number_in(text: str) -> float | None:
    """Return the number that a text spells, if a parameter could hold it."""
    return float(text) if DECIMAL.fullmatch(text) and abs(float(text)) <= UNBOUNDED else None


def spell(value: object) -> str:
    """Return a value for ``setoption``. Engines may stop reading a number at a point or an e."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{Decimal(repr(value)).normalize():f}"
    return str(value) or "<empty>"


def read_options(lines: Iterable[str]) -> dict[str, Option]:
    """Return the options that an engine's greeting declares, by keys such as ``king_safety``."""
    options: dict[str, Option] = {}
    declared = [found.groups() for found in map(DECLARATION.match, lines) if found]
    lowered = {name.lower() for name, _, _ in declared}
    for name, kind, rest in declared:
        key = plain_key(name)
        key += "_option" * (key in lowered and key != name.lower())
        while key in TAKEN_KEYS or (key in options and options[key].name != name):
            key += "_option"
        parts = [part.strip() for part in FIELD.split(rest)[1:]]
        option = _option(key, name, kind.lower(), list(zip(parts[::2], parts[1::2])))
        options[key] = option._replace(param=option.param and replace(option.param, label=name))
    return options


def _option(key: str, name: str, kind: str, fields: list[tuple[str, str]]) -> Option:
    named, fixed = dict(fields), bool(NOT_OF_PLAY.fullmatch(key))
    text = named.get("default", "")
    if kind == "check":
        on = text.lower() == "true"
        ours = on and not re.fullmatch(f"{OWN_BOOK}|ponder", key)
        return Option(name, kind, on, Param(ours, frozen=True, by_name=fixed))
    if kind == "combo":
        choices: list[Choice] = list(
            dict.fromkeys(value for word, value in fields if word == "var")
        )
        if key == VARIANT:
            choices = [each for each in choices if str(each).lower() in PLAIN_CHESS]
        choices += [] if text in choices else [text]
        return Option(name, kind, text, Param(text, choices=choices, frozen=True, by_name=fixed))
    numbers = [named.get(word, "") for word in ("default", "min", "max")]
    if kind == "spin" and all(re.fullmatch(r"[-+]?\d{1,20}", each) for each in numbers):
        default, low, high = map(int, numbers)
        start = 1 if re.fullmatch(THREADS, key) else default
        low, high = min(low, start), max(high, start)
        param = Param(start, low, high, integer=True, frozen=fixed, by_name=fixed)
        return Option(name, kind, default, param)
    # UCI has no type for a fraction, so engines put it in a spin or a string.
    real, least, most = map(number_in, numbers)
    if real is None or kind == "button":
        return Option(name, kind, text)
    if least is None or most is None:
        least, most, fixed = -UNBOUNDED, UNBOUNDED, True
    param = Param(real, min(least, real), max(most, real), frozen=fixed, by_name=fixed)
    return Option(name, kind, real, param)
