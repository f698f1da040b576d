"""TOML as people type it, with errors that name the line and the fix."""

import re
import tomllib
from pathlib import Path
from typing import Any

from protocol.errors import ArenaError, printable


def parse_toml(text: str, path: str | Path, *, first_line: int = 1) -> dict[str, Any]:
    """Return the table that a file's text holds, or a part of it from some line on."""
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        reason, _, place = str(error).partition(" (at ")
    lines = text.split("\n")
    found = re.match(r"line (\d+)", place)
    number = int(found[1]) if found else len(lines) if "end of document" in place else 0
    line, number = (lines[number - 1], number + first_line - 1) if number else ("", 0)
    where = f"{path}, line {number}" if number else str(path)
    if reason.startswith("Cannot overwrite"):
        key = printable(line.partition("=")[0].strip().strip("\"'"), 60)
        raise ArenaError(f"{where}: {key!r} is listed twice.")
    raise ArenaError(f"{where}: this is not valid TOML: {reason}.{_hint(line, reason)}")


def _hint(line: str, reason: str) -> str:
    if re.search("[“”‘’]", line):
        return ' Use straight quotes: "like these".'
    if "=" in line and not re.match(r"""\s*(["']|[\w.-]+\s*=)""", line, re.ASCII):
        return ' Put a name with spaces or accents in quotes, as in "Zoé 2".'
    if "\\" in line:
        return " Put a path with backslashes in single quotes."
    if reason.startswith("Invalid value"):
        return " Write numbers bare, text in quotes, and true and false in lower case."
    return ""
