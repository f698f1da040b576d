"""Quoting what a program has printed, which may be any bytes."""

import sys
from collections.abc import Iterable

from protocol.errors import printable


def last_lines(output: bytes | bytearray, most: int = sys.maxsize, width: int = 600) -> list[str]:
    """Return the last lines that are not blank, each safe to print."""
    lines = [line for line in output.decode(errors="replace").splitlines() if line.strip()]
    return [printable(line.expandtabs(), width) for line in lines[-most:]]


def quoted(lines: Iterable[str]) -> str:
    """Return lines that are to follow a message, set off from it."""
    return "".join(f"\n  | {line}" for line in lines)
