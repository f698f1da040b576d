"""A TOML file as people type it, and errors that point at its lines."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from arena.kit.files import read_text
from protocol.errors import ArenaError, printable, suggest

S = TypeVar("S", bound=msgspec.Struct)


class Document:
    def __init__(self, path: Path) -> None:
        self.path = path
        text = read_text(path)
        self._lines = text.split("\n")
        try:
            self.table = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise self._not_toml(str(error)) from None

    def find(self, word: str, after: int = 0) -> int:
        """Return the number of the next line with a key or a whole string, or 0 if none has it."""
        word = re.escape(word).replace("_", "[-_]")
        pattern = rf"""(^|[{{,\[.])\s*{word}\s*[=.\]]|["']\s*{word}\s*["']"""
        for number, line in enumerate(self._lines[after:], start=after + 1):
            if not line.lstrip().startswith("#") and re.search(pattern, line, re.IGNORECASE):
                return number
        return 0

    def error(self, line: int, message: str) -> ArenaError:
        return ArenaError(f"{self.path}{f', line {line}' if line else ''}: {message}")

    @contextmanager
    def at(self, line: int, prefix: str = "") -> Iterator[None]:
        """Give any error its place in the file."""
        try:
            yield
        except ArenaError as error:
            raise self.error(line, f"{prefix}{error}") from None

    def read(self, table: dict[str, Any], kind: type[S], after: int = 0) -> S:
        """Convert a table, with keys in any case. Each field's description says what it takes."""
        fields = {field.name: field for field in msgspec.structs.fields(kind)}
        values: dict[str, Any] = {}
        for written, value in table.items():
            key, line = written.strip().lower().replace("-", "_"), self.find(written, after)
            if key not in fields:
                advice = suggest(key, fields)
                raise self.error(line, f"there is no key {printable(written, 60)!r}. {advice}")
            if key in values:
                raise self.error(line, f"{key!r} is given twice.")
            value = value.strip() if isinstance(value, str) else value
            try:
                values[key] = msgspec.convert(value, fields[key].type, strict=False)
            except msgspec.ValidationError:
                wanted = fields[key].type.__metadata__[-1].description
                shown = printable(repr(value), 60)
                raise self.error(line, f"{key} must be {wanted}, not {shown}.") from None
        for key, field in fields.items():
            if field.required and key not in values:
                wanted = field.type.__metadata__[-1].description
                raise self.error(after and after + 1, f"{key!r} is missing. It must be {wanted}.")
        return kind(**values)

    def _not_toml(self, reason: str) -> ArenaError:
        found = re.search(r" \(at line (\d+), column \d+\)", reason)
        last = len(self._lines) if "end of document" in reason else 0
        number = int(found[1]) if found else last
        line = self._lines[number - 1] if number else ""
        if reason.startswith("Cannot overwrite"):
            key = printable(line.partition("=")[0].strip().strip("\"'"), 60)
            what = "bot " if 0 < self.find("bots") < number and key not in ("name", "bot") else ""
            return self.error(number, f"{what}{key!r} is listed twice.")
        hint = ""
        if re.search("[“”‘’]", line):
            hint = ' Use straight quotes: "like these".'
        elif "=" in line and not re.match(r"""\s*(["']|[\w.-]+\s*=)""", line, re.ASCII):
            hint = ' Put a name with spaces or accents in quotes, as in "Zoé 2" = "zoe.py".'
        elif "\\" in line:
            hint = " Put a path with backslashes in single quotes."
        elif reason.startswith("Invalid value"):
            hint = " Text needs quotes, and true and false are in lower case."
        reason = reason.partition(" (at ")[0]
        return self.error(number, f"this is not valid TOML: {reason}.{hint}")
