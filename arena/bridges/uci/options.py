"""An engine's options, and the parameters that stand for them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from arena.options import plain_key
from protocol.params import Choice, Param

DECLARATION = re.compile(r"option\s+name\s+(.+?)\s+type\s+(\w+)(.*)")
FIELD = re.compile(r"\s(default|min|max|var)(?=\s|$)")
TAKEN_KEYS = ("depth", "nodes", "restart", "params")
"""These mean something else after a bot's colon."""
DECIMAL = r"[-+]?\d{1,9}(\.\d*)?"
UNBOUNDED = 1e9
CHESS960 = "uci_chess960"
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


@dataclass(frozen=True)
class Option:
    name: str
    """As the engine spells it."""
    kind: str
    default: object
    """The engine's own."""
    param: Param | None = None
    """A button has none, nor does a string unless it holds a number."""


def read_options(lines: Iterable[str]) -> dict[str, Option]:
    """Return the options that an engine's greeting declares, by keys such as ``king_safety``."""
    options: dict[str, Option] = {}
    for found in filter(None, map(DECLARATION.match, lines)):
        name, kind, rest = found.groups()
        key = plain_key(name)
        while key in TAKEN_KEYS or (key in options and options[key].name != name):
            key += "_option"
        parts = [part.strip() for part in FIELD.split(rest)[1:]]
        options[key] = _option(key, name, kind, list(zip(parts[::2], parts[1::2])))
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
        choices += [] if text in choices else [text]
        return Option(name, kind, text, Param(text, choices=choices, frozen=True, by_name=fixed))
    numbers = [named.get(word, "") for word in ("default", "min", "max")]
    if kind == "spin" and all(re.fullmatch(r"[-+]?\d{1,20}", each) for each in numbers):
        default, low, high = map(int, numbers)
        start = 1 if re.fullmatch(THREADS, key) else default
        low, high = min(low, start), max(high, start)
        param = Param(start, low, high, integer=True, frozen=fixed, by_name=fixed)
        return Option(name, kind, default, param)
    if kind == "string" and re.fullmatch(DECIMAL, text):  # UCI has no other type for a fraction.
        param = Param(float(text), -UNBOUNDED, UNBOUNDED, frozen=True, by_name=True)
        return Option(name, kind, param.default, param)
    return Option(name, kind, text)
