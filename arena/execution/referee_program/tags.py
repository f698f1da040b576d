"""What a referee says about a game besides its result, as psyleague and cgarena take it."""

import re
from collections.abc import Mapping
from itertools import islice
from typing import Any

from arena.games.tags import Tags, tags_in

MAX_TAGS = 100
"""For each seat of a game."""
NUMBER = re.compile(r"[-+]?\d{1,18}(\.\d*)?([eE][-+]?\d{1,2})?")


def seat_tags(printed: Mapping[str, Any], seat: int) -> Tags:
    """Return a seat's tags. Those of another shape are ignored, since they decide nothing.

    >>> said = [{"name": "gold", "value": "7", "player": 1}, {"name": "fog", "value": 2, "turn": 5}]
    >>> seat_tags({"test_data": {"size": "9"}, "player_data": 3, "attributes": said}, 0)
    {'size': 9, 'fog@5': 2}
    """
    found = dict(_object(printed["test_data"]))
    for own in _objects(printed["player_data"])[seat : seat + 1]:
        found |= own
    for each in sorted(_objects(printed["attributes"]), key=lambda e: e.get("turn") is not None):
        if "name" in each and each.get("player") in (None, seat):
            turn = "" if each.get("turn") is None else f"@{each['turn']}"
            found[f"{each['name']}{turn}"] = each.get("value")
    numbers = {key: _number(value) for key, value in found.items()}
    return dict(islice(tags_in(numbers).items(), MAX_TAGS))


def _object(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _objects(value: object) -> list[dict[str, Any]]:
    return list(map(_object, value)) if isinstance(value, list) else []


def _number(value: object) -> object:
    """Both tools write numbers as text."""
    if isinstance(value, str) and (found := NUMBER.fullmatch(value)):
        return float(value) if any(found.groups()) else int(value)
    return value
