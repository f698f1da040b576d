"""Reading text as people save it."""

import codecs
import os
import re
from collections.abc import Iterator
from importlib import resources
from pathlib import Path

from protocol.errors import ArenaError

MEGABYTE = 10**6
USUAL_MEGABYTES = 10
"""The limit for a kind of text file that has none of its own."""
MOST_MEGABYTES = 500
"""The limit for the kinds that may be bulky: recorded games, and policies."""
LINE = re.compile("^.*$", re.MULTILINE)
# UTF-32 comes first: its little-endian mark begins with UTF-16's.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def user_path(path: str | Path) -> Path:
    """Return a path with ``~`` expanded. One that names no known user is left as it is."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def is_file(path: str | Path) -> bool:
    """Unlike ``Path.is_file``, this does not raise if the user's text is too long for a name."""
    return os.path.isfile(path)  # noqa: PTH113


def shipped_path(package: str, name: str) -> Path:
    """Return the path of a data file that is installed with one of our packages."""
    return Path(str(resources.files(package) / name))


def read_bytes(path: str | Path, *, megabytes: int = MOST_MEGABYTES) -> bytes:
    """Return a user's file, or raise an error that names it. One past the limit is not read."""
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


def read_text(path: str | Path, *, megabytes: int = USUAL_MEGABYTES, or_latin: bool = False) -> str:
    """Return a user's text file, whatever its Unicode encoding and line ends, or in Latin-1."""
    data = read_bytes(path, megabytes=megabytes)
    encoding = encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if not or_latin:
            line = data.count(b"\n", 0, error.start) + 1
            raise ArenaError(
                f"{path}, line {line}: byte 0x{data[error.start]:02x} is not {encoding.upper()} "
                "text. Save the file as UTF-8."
            ) from None
        text = data.decode("latin-1")
    if "\0" in text:
        raise ArenaError(f"{path} is not a text file.")
    text = text.replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def encoding_of(data: bytes) -> str:
    """Return the Unicode encoding of a text, by its first bytes."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    if data[:2].count(0) == 1:  # UTF-16 without a mark: half of an ASCII character is zero.
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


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
