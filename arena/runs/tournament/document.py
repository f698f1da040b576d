"""A TOML file as people type it, and errors that point at its lines."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from arena.files.reading import read_text
from arena.files.toml import RepeatedKey, parse_toml
from arena.runs.arguments import described
from protocol.errors import ArenaError, printable, suggest

MAX_MEGABYTES = 1
S = TypeVar("S", bound=msgspec.Struct)


class TomlDocument:
    def __init__(self, path: Path, text: str | None = None) -> None:
        self.path = path
        text = read_text(path, megabytes=MAX_MEGABYTES) if text is None else text
        self._lines = text.split("\n")
        try:
            self.table = parse_toml(text, path)
        except RepeatedKey as repeat:
            if 0 < self.find("bots") < repeat.line and repeat.key not in ("name", "bot"):
                raise self.error(repeat.line, f"bot {repeat.key!r} is listed twice.") from None
            raise

    def override(self, values: Mapping[str, Any]) -> None:
        """Set some keys, however the file spells them. An error in one has no line."""
        for key in values:
            if line := self.find(key):
                self._lines[line - 1] = ""
        kept = {key: value for key, value in self.table.items() if _plain(key) not in values}
        self.table = kept | dict(values)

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
            key, line = _plain(written), self.find(written, after)
            if key not in fields:
                advice = suggest(key, fields)
                raise self.error(line, f"there is no key {printable(written, 60)!r}. {advice}")
            if key in values:
                raise self.error(line, f"{key!r} is given twice.")
            value = value.strip() if isinstance(value, str) else value
            try:
                values[key] = msgspec.convert(value, fields[key].type, strict=False)
            except msgspec.ValidationError:
                wanted = described(fields[key].type)
                shown = printable(repr(value), 60)
                raise self.error(line, f"{key} must be {wanted}, not {shown}.") from None
        for key, field in fields.items():
            if field.required and key not in values:
                wanted = described(field.type)
                raise self.error(after and after + 1, f"{key!r} is missing. It must be {wanted}.")
        return kind(**values)


def _plain(key: str) -> str:
    return key.strip().lower().replace("-", "_")
