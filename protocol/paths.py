"""Taking the folders out of absolute paths, which tell who the user is and how their disk looks."""

import dataclasses
import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import msgspec

T = TypeVar("T")
SEPARATOR = re.compile(r"[/\\]+")
PATH = re.compile(
    r"""(?: (?<=['"]) (?P<quoted>) | (?<=file://) | (?<![\w/\\.~…)\]|]) )
    (?: / | [A-Za-z]: [/\\]+ ) (?=[\w.])
    (?: (?(quoted) [^/\\'"\n:=] | [^/\\'"\s:=,] ){1,255} [/\\]+ )+
    (?: [^/\\'"\s:=,]* [^/\\'"\s:=,.;!?)\]`] )?""",
    re.VERBOSE,
)
"""A folder's name may hold spaces only between quotes."""
DEEPEST = 8
"""The most parts that are kept of a path."""


def without_folders(value: T) -> T:
    """Return text, or a structure with text, whose paths keep only what tells them apart.

    >>> without_folders(["/home/me/new/bot.py v /home/me/old/bot.py", "no '/home/J Doe/net.bin'"])
    ['new/bot.py v old/bot.py', "no 'net.bin'"]
    """
    paths: set[str] = set()

    def collect(text: str) -> str:
        paths.update(found[0] for found in PATH.finditer(text))
        return text

    _map_text(value, collect)
    if not paths:
        return value
    short = _shortest_endings(paths)
    shown: T = _map_text(value, lambda text: PATH.sub(lambda found: short[found[0]], text))
    return shown


def _shortest_endings(paths: Iterable[str]) -> dict[str, str]:
    endings = {}
    for path in paths:
        parts = SEPARATOR.split(path.rstrip("/\\"))[1:]
        endings[path] = ["/".join(parts[-n:]) for n in range(1, min(len(parts), DEEPEST) + 1)]
    uses = Counter(each for own in set(map(tuple, endings.values())) for each in own)
    return {path: next((e for e in own if uses[e] == 1), own[-1]) for path, own in endings.items()}


def _map_text(value: Any, change: Callable[[str], str]) -> Any:
    def fields(names: Iterable[str]) -> dict[str, Any]:
        return {name: _map_text(getattr(value, name), change) for name in names}

    if type(value) is str:
        return change(value)
    if isinstance(value, dict):
        return {_map_text(key, change): _map_text(each, change) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return getattr(value, "_make", type(value))(_map_text(each, change) for each in value)
    if isinstance(value, msgspec.Struct):
        return msgspec.structs.replace(value, **fields(value.__struct_fields__))
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return dataclasses.replace(value, **fields(each.name for each in dataclasses.fields(value)))
    return value
