"""What a check of a bot or of a game finds."""

from typing import Literal

from msgspec import Struct

Status = Literal["ok", "warning", "failed", "skipped"]


class Finding(Struct):
    check: str
    status: Status
    detail: str
