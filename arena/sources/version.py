"""One exact state of a bot or a game: its files, and one digest of them all."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path

import msgspec

from protocol.errors import ArenaError

DIGITS = 16
LARGE = 2**20


class SourceChanged(ArenaError):
    """A bot is not as it was when the run began. That is no fault of the bot's."""


class Version(msgspec.Struct, frozen=True):
    digest: str
    """The same for the same files and options, in any folder and on any machine."""
    files: dict[str, str] = {}
    """A hash of each file or folder, by its resolved path."""

    def changed_file(self, now: "Version") -> str | None:
        """Return a file by which another version differs, if there is one."""
        paths = self.files | now.files
        return next((path for path in paths if self.files.get(path) != now.files.get(path)), None)


def digest_of(contents: Sequence[str | bytes], identity: object) -> str:
    """Return a version's digest. The identity is what tells it from others with these files."""
    return hashlib.sha256(msgspec.json.encode([contents, identity])).hexdigest()[:DIGITS]


def hash_of(path: Path) -> str | None:
    """Return a hash of a file or folder, or None if it cannot be read.

    A folder may hold terabytes of endgame tables, so only names, sizes and dates count there.
    """
    try:
        if path.is_dir():
            listing = [
                (str(file.relative_to(path)), status.st_size, int(status.st_mtime))
                for file in files_in(path)
                for status in [file.stat()]
            ]
            return hashlib.sha256(ascii(listing).encode()).hexdigest()
        if (status := path.stat()).st_size < LARGE:
            return _read_hash(path)
        return _large_hash(
            path, status.st_ino, status.st_size, status.st_ctime_ns, status.st_mtime_ns
        )
    except (OSError, ValueError):
        return None


def files_in(folder: Path) -> Iterator[Path]:
    """Yield the plain files below a folder in order, without hidden ones and Python's caches."""
    for place, inner, names in os.walk(folder):
        inner[:] = sorted(name for name in inner if not name.startswith(("__", ".")))
        files = (Path(place, name) for name in sorted(names) if not name.startswith("."))
        yield from (path for path in files if path.is_file() and not path.is_symlink())


def _read_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@lru_cache
def _large_hash(path: Path, *status: int) -> str:
    """An engine or a network may start hundreds of times, and is read only when it is touched."""
    return _read_hash(path)
