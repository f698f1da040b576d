"""TOML as people type it, with errors that name the line and the fix; and writing its values."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from arena.files.reading import content_lines
from protocol.errors import ArenaError, printable

KEY = re.compile(r"""(?:\[\s*(?:\w+\.)?)?([\w-]+|"[^"]*"|'[^']*')\s*[=.\]]""")


class RepeatedKey(ArenaError):
    """A key that is set for the second time."""

    def __init__(self, where: str, line: int, key: str) -> None:
        super().__init__(f"{where}: {key!r} is listed twice.")
        self.line, self.key = line, key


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
        raise RepeatedKey(where, number, printable(line.partition("=")[0].strip().strip("\"'"), 60))
    raise ArenaError(f"{where}: this is not valid TOML: {reason}.{_hint(line, reason)}")


def key_lines(text: str) -> dict[str, int]:
    """Return the first line that starts with each key or names it as a table, for errors."""
    lines: dict[str, int] = {}
    for number, line in content_lines(text):
        if found := KEY.match(line):
            lines.setdefault(found[1].strip("\"'"), number)
    return lines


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


def toml_value(value: object) -> str:
    """Write text, a finite number, a switch, or a list of those.

    JSON's notation is TOML's too, once the delete character and lone surrogates are gone.
    """
    written = json.dumps(value, ensure_ascii=False)
    return written.encode(errors="replace").decode().replace("\x7f", "\\u007f")


def toml_text(text: str) -> str:
    """Write text without escapes if it can be, so that a command can be copied from the file."""
    if re.search(r'["\\]', text) and text.isprintable() and "'''" not in text:
        return f"'''{text}'''"
    return toml_value(text)


def toml_key(name: str) -> str:
    """Write a key, in quotes if it needs them."""
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_value(name)
