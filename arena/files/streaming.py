"""Reading a text file that is too large to hold."""

from collections.abc import Iterator
from io import TextIOWrapper
from pathlib import Path

from arena.files.reading import encoding_of, user_path
from protocol.errors import ArenaError


def stream_lines(path: str | Path) -> Iterator[tuple[int, str]]:
    """Yield each line's number and trimmed text, reading no further than the caller does.

    A byte that is not of the file's encoding becomes U+FFFD, since old collections of games hold
    names in any encoding. Whoever parses the line will refuse it where it matters.
    """
    try:
        with user_path(path).open("rb") as file:
            head = file.peek(1024)
            encoding = encoding_of(head)
            if "\0" in head.decode(encoding, "replace"):
                raise ArenaError(f"{path} is not a text file. If it is compressed, unpack it.")
            for number, line in enumerate(TextIOWrapper(file, encoding, "replace"), start=1):
                if not line.isascii():
                    line = line.replace("\ufeff", "").replace("\xa0", " ")
                yield number, line.strip(" \t\n\f\v\x1a")
    except OSError as error:
        raise ArenaError(f"cannot read {path}: {error.strerror}.") from None
