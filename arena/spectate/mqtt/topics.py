"""The topics of docs/hosting/mqtt.md, below the prefix. None holds a name that a bot chose."""

import re
from typing import Literal, get_args

from msgspec import Struct

VERSION = 1
STATUS = "status"
BOTS = "bots"
RESULTS = "results"

Part = Literal["summary", "glimpse", "history"]
PARTS: tuple[Part, ...] = get_args(Part)
_OF_RUN = re.compile(rf"runs/([0-9]{{1,16}})/({'|'.join(PARTS)})")


class Status(Struct):
    """Whether the publisher is there. The offline one is also its last will."""

    version: int
    online: bool
    running: list[int]
    """A run that is not listed has ended, whatever its retained summary says."""


OFFLINE = Status(VERSION, online=False, running=[])


def of_run(run: int, part: Part) -> str:
    return f"runs/{run}/{part}"


def split(topic: str) -> tuple[int, str] | None:
    """Return the run and part that a topic is about, if any."""
    found = _OF_RUN.fullmatch(topic)
    return (int(found[1]), found[2]) if found else None
