"""Tags, which describe a deal, a turn or a whole game. Rules, bots and referees all give them."""

from collections.abc import Mapping
from typing import Any, TypeGuard

Tag = str | float
"""Short text, a number, or true or false."""
Tags = dict[str, Tag]
STAGES = ("round", "phase")
"""The tags that say how far a game has come."""
MAX_TEXT = 200
MAX_NUMBER = 1e100


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def tags_in(fields: Mapping[str, Any]) -> Tags:
    """Return those of the fields that can be tags.

    >>> tags_in({"size": 9, "map": "isles", "rows": [1, 2], "odds": float("nan"), "art": "x\\ny"})
    {'size': 9, 'map': 'isles'}
    """
    return {
        str(key): value
        for key, value in fields.items()
        if (isinstance(value, str) and 0 < len(value) <= MAX_TEXT and value.isprintable())
        or (isinstance(value, int | float) and abs(value) < MAX_NUMBER)
    }


def tag_text(value: Tag | None) -> str:
    if isinstance(value, float):
        return f"{value:.6g}"
    return value if isinstance(value, str) else str(value).lower()


def range_of(values: set[Any]) -> Tag:
    """Return the one value, or else words for them all.

    >>> range_of({3}), range_of({3, 8, 5}), range_of({"pair", "flush"})
    (3, '3 to 8', 'flush or pair')
    """
    if len(values) == 1:
        return next(iter(values))  # type: ignore[no-any-return]
    if all(map(is_number, values)):
        return f"{tag_text(min(values))} to {tag_text(max(values))}"
    return either(sorted(map(tag_text, values)))


def either(words: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
