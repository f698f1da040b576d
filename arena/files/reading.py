"""Reading text as people save it."""

import codecs
import json
import math
import os
import re
from collections.abc import Iterator
from importlib import resources
from io import TextIOWrapper
from pathlib import Path
from typing import cast

from arena.files.inputs import note_inputs
from protocol.errors import ArenaError

MEGABYTE = 10**6
USUAL_MEGABYTES = 10
"""The limit for a kind of text file that has none of its own."""
MOST_MEGABYTES = 500
"""The limit for the kinds that may be bulky: recorded games, and policies."""
LINE = re.compile("^.*$", re.MULTILINE)
AS_WINDOWS = "as-cp1252"
codecs.register_error(AS_WINDOWS, lambda error: _as_windows(cast(UnicodeDecodeError, error)))


def user_path(path: str | Path) -> Path:
    """Return a path with ``~`` expanded. One that names no known user is left as it is."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def is_file(path: str | Path) -> bool:
    """Unlike ``Path.is_file``, this does not raise if the user's text is too long for a name."""
    return os.path.isfile(path)  # noqa: PTH113


def listing(folder: Path) -> list[Path]:
    """Return what a folder holds, or nothing if it cannot be read."""
    try:
        return list(folder.iterdir())
    except (OSError, ValueError):
        return []


def shipped_path(package: str, name: str) -> Path:
    """Return the path of a data file that is installed with one of our packages."""
    return Path(str(resources.files(package) / name))


def read_bytes(path: str | Path, *, megabytes: int = MOST_MEGABYTES) -> bytes:
    """Return a user's file, or raise an error that names it. One past the limit is not read."""
    note_inputs([user_path(path)])
    limit, parts = megabytes * MEGABYTE, []
    try:
        with user_path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe has no size, so it is measured as it comes.
            while size <= limit and (part := file.read(MEGABYTE)):
                parts.append(part)
                size = max(size, (len(parts) - 1) * MEGABYTE + len(part))
    except OSError as error:
        raise ArenaError(f"cannot read {path}: {error.strerror}.") from None
    if size > limit:
        raise ArenaError(f"{path} is too large. Such a file may have up to {megabytes:,} MB.")
    return b"".join(parts)


def holds(path: Path, content: bytes) -> bool:
    """Return whether there is a file with just this content."""
    try:
        return path.stat().st_size == len(content) and path.read_bytes() == content
    except OSError:
        return False


def read_text(path: str | Path, *, megabytes: int = USUAL_MEGABYTES) -> str:
    """Return a user's text file, whatever its line ends, from Unicode or else Windows-1252."""
    from charset_normalizer import from_bytes

    data = read_bytes(path, megabytes=megabytes)
    unicode = json.detect_encoding(data).removesuffix("-sig")
    # With no sample to weigh, it takes the first that fits. By its own judgement it would misread
    # short files of UTF-8.
    matches = from_bytes(
        data,
        cp_isolation=[unicode, "cp1252", "latin-1"],
        steps=1,
        chunk_size=1,
        threshold=math.inf,
        preemptive_behaviour=False,
    )
    if "\0" in (text := str(matches.best())):
        raise ArenaError(f"{path} is not a text file.")
    text = text.replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def stream_lines(path: str | Path) -> Iterator[tuple[int, str]]:
    """Yield each line's number and trimmed text, reading no further than the caller does.

    A byte that is not Unicode is read as Windows-1252. PGN's standard asks for Latin-1, and
    collections of games mix that with UTF-8.
    """
    note_inputs([user_path(path)])
    try:
        with user_path(path).open("rb") as file:
            head = file.peek(1024)
            encoding = json.detect_encoding(head)
            if "\0" in head.decode(encoding, "replace"):
                raise ArenaError(f"{path} is not a text file. If it is compressed, unpack it.")
            for number, line in enumerate(TextIOWrapper(file, encoding, AS_WINDOWS), start=1):
                if not line.isascii():
                    line = line.replace("\ufeff", "").replace("\xa0", " ")
                yield number, line.strip(" \t\n\f\v\x1a")
    except OSError as error:
        raise ArenaError(f"cannot read {path}: {error.strerror}.") from None


def _as_windows(error: UnicodeDecodeError) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


def read_lines(path: str | Path) -> Iterator[tuple[int, str]]:
    """Yield the ``content_lines`` of a user's file."""
    return content_lines(read_text(path))


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line with its number, making no copy of the whole text."""
    return enumerate((found[0] for found in LINE.finditer(text)), start=1)


def content_lines(text: str, comments: str = "#") -> Iterator[tuple[int, str]]:
    """Yield the number and trimmed text of each line that is neither blank nor a comment.

    A comment starts with any one of the characters of ``comments``.
    """
    for number, line in numbered_lines(text):
        if (line := line.strip()) and line[0] not in comments:
            yield number, line
