"""What a bot has been seen to do with files, which its source alone cannot tell.

A file that it reads belongs to its version, even if it computes the name. One that it writes, as
a log or a learner's table, does not. Notes are kept on disk, so that a later command knows too.
"""

import hashlib
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

import msgspec

from arena.sources.imports import is_authors
from arena.sources.version import hash_of
from protocol.owner_keys import data_folder

Use = Literal["read", "written", "appeared"]


class Note(msgspec.Struct, array_like=True):
    path: str
    use: Use
    before: str | None
    """The file's hash until then, if it was there."""


class FileUse:
    """The notes on one bot."""

    def __init__(self, bot: object) -> None:
        name = hashlib.sha256(ascii(bot).encode()).hexdigest()
        self._file = data_folder() / "file-use" / name
        self.first_hashes: dict[str, str | None] = {}
        self._uses: dict[str, set[Use]] = {}
        with suppress(OSError, msgspec.DecodeError):
            for line in self._file.read_bytes().splitlines():
                self._take(msgspec.json.decode(line, type=Note))

    def is_output(self, path: str) -> bool:
        """A file that came into being as the bot ran is its own, unless it only read that."""
        uses = self._uses.get(path, set())
        return "written" in uses or uses == {"appeared"}

    def note(self, path: str, use: Use, before: str | None) -> None:
        self._take(note := Note(path, use, before))
        with suppress(OSError, UnicodeError):
            self._file.parent.mkdir(parents=True, exist_ok=True)
            with self._file.open("ab") as notes:
                notes.write(msgspec.json.encode(note) + b"\n")

    def follow(self, places: Sequence[Path]) -> None:
        """From now on, note each file in these places that this process opens, before it does."""

        def see(name: str, use: Use) -> None:
            if (name, use) in seen or (name.endswith((".py", ".pyc")) and use == "read"):
                return
            seen.add((name, use))
            path = Path(os.path.realpath(name))
            seen.add((str(path), "read"))  # Hashing opens it.
            if use not in self._uses.get(str(path), ()) and is_followed(path):
                self.note(str(path), use, hash_of(path))

        def is_followed(path: Path) -> bool:
            inside = (path.relative_to(each) for each in places if path.is_relative_to(each))
            shown = (not any(part.startswith((".", "__")) for part in x.parts) for x in inside)
            is_plain = path.is_file() or not path.exists()
            return any(shown) and is_plain and path != self._file and is_authors(path)

        seen: set[tuple[str, Use]] = set()
        on_file_use(see)

    def _take(self, note: Note) -> None:
        self.first_hashes.setdefault(note.path, note.before)
        self._uses.setdefault(note.path, set()).add(note.use)


def on_file_use(see: Callable[[str, Use], None]) -> None:
    """From now on, make a call before this process reads or writes a file by its name."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            tell(arguments[0], "written" if arguments[2] & (os.O_WRONLY | os.O_RDWR) else "read")
        elif event in ("os.rename", "os.remove", "shutil.rmtree", "sqlite3.connect"):
            for name in arguments[:2]:
                tell(name, "written")

    def tell(name: Any, use: Use) -> None:
        with suppress(OSError, TypeError, ValueError):  # It may be a descriptor.
            see(os.fsdecode(name), use)

    sys.addaudithook(hook)
