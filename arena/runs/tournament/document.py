"""A TOML file as people type it, and errors that point at its lines."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from arena.conditions.keywords import check_keyword, declared
from arena.files.reading import read_text
from arena.files.toml import parse_toml
from protocol.errors import ArenaError, printable, suggest

MAX_MEGABYTES = 1


class TomlDocument:
    def __init__(self, path: Path, text: str | None = None) -> None:
        self.path = path
        self._text = read_text(path, megabytes=MAX_MEGABYTES) if text is None else text
        self.table = parse_toml(self._text, path)

    def error(self, word: str, message: str) -> ArenaError:
        """Return an error about a key or a string, with its line if only one line has it."""
        word = re.escape(word).replace("_", "[-_]")
        pattern = re.compile(rf"""^\s*\[*{word}\s*[=.\]]|^[^#]*["']{word}["']""", re.IGNORECASE)
        lines = [n for n, line in enumerate(self._text.split("\n"), 1) if pattern.search(line)]
        return ArenaError(
            f"{self.path}{f', line {lines[0]}' if len(lines) == 1 else ''}: {message}"
        )

    @contextmanager
    def at(self, word: str, prefix: str = "") -> Iterator[None]:
        """Give any error the place of a word in the file."""
        try:
            yield
        except ArenaError as error:
            raise self.error(word, f"{prefix}{error}") from None

    def read(self, table: Mapping[str, Any], keywords: type) -> dict[str, Any]:
        """Return a table as keywords of a kind. Keys may be in any case, and numbers in quotes."""
        known, values = declared(keywords), {}
        for written, value in table.items():
            with self.at(written):
                if (key := plain_key(written)) not in known:
                    hint = suggest(key, known)
                    raise ArenaError(f"there is no key {printable(written, 60)!r}. {hint}")
                if key in values:
                    raise ArenaError(f"{key!r} is given twice.")
                value = value.strip() if isinstance(value, str) else value
                values[key] = check_keyword(key, value, known[key].kind, strict=False)
        return values


def plain_key(key: str) -> str:
    return key.strip().lower().replace("-", "_")
