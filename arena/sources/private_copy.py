"""A copy of a bot's surroundings, so that what it saves there reaches no other leg or match.

The bot's own files are copied, each under its whole path. All else around them is a link to the
original, since the working folder may hold gigabytes. So is all in its home folder, and its
temporary folder starts empty.
"""

import filecmp
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from arena.files.copies import below, link, with_originals
from arena.files.reading import listing
from arena.files.stores import is_of_open_store
from arena.sources.file_use import Use, on_file_use
from arena.sources.imports import is_authors, read_source
from arena.sources.source_files import find_program, is_code
from arena.sources.spec import BotSpec, PythonBot
from arena.sources.version import LARGE

BYTECODE = "__pycache__"
MOST_ENTRIES, MOST_BYTES = 500, 50 * 10**6
"""How much of the sub-folders and large files beside a bot is copied."""
PREFIX = ".arena-"


class PrivateCopy:
    def __init__(self, root: str) -> None:
        self.root = self.folder = Path(root)
        self._copied: dict[Path, int] = {}
        """When each file that was copied at the start had last changed."""
        self.variables: dict[str, str] = {}
        """Those that give the bot its own home and temporary folders."""

    @classmethod
    def of(cls, spec: BotSpec, folder: Path) -> "PrivateCopy":
        """Make the copy for a bot that works in a folder."""
        copy = cls(os.path.realpath(tempfile.mkdtemp(prefix=PREFIX)))
        copy.folder = copy.path(folder := folder.resolve())
        named = {*map(Path, spec.version.files), *(path.resolve() for path in spec.own_files())}
        files = set(filter(is_users_file, named))
        folders = {folder, *(path.parent for path in files)}
        beside = _in_reach(spec, files, folders)
        files |= {x for x in beside if os.path.isfile(x) and x.stat().st_size < LARGE}  # noqa: PTH113
        for path in _smallest(beside - files):
            (folders if path.is_dir() else files).add(path)
        files = {file for file in files if not is_of_open_store(file.resolve())}
        above = {up for each in folders for up in each.parents} - folders
        # It is outside the copy, since the path of a socket in it must be short.
        copy.variables = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), tempfile.mkdtemp(prefix=PREFIX))
        if sys.platform != "win32" and os.environ.get("HOME"):  # Windows may allow no links.
            copy.variables["HOME"] = str(copy.path(home := Path.home().resolve()))
            above |= {home, *home.parents}
        for each in folders | above:
            copy.path(each).mkdir(parents=True, exist_ok=True)
        for file in files:
            with suppress(PermissionError, FileNotFoundError):
                shutil.copy2(file, path := copy.path(file))
                copy._copied[path] = path.stat().st_mtime_ns
        for each in folders | above:
            copy._link_contents(each, needed=each in folders or folder in each.parents)
        return copy

    def path(self, original: Path) -> Path:
        return below(self.root, original)

    def moved(self, text: str) -> str:
        """Return the copy of a whole path, if it has one."""
        copy = self.path(Path(text))
        is_copied = Path(text).is_absolute() and copy.exists() and copy.resolve() == copy
        return str(copy) if is_copied else text

    def word(self, word: str) -> str:
        """Return a word of a command. One that is the whole path of its code names the copy."""
        return self.moved(word) if is_code(word) else word

    def copy_on_write(self) -> None:
        """From now on, replace a link by a copy before this process writes through it."""

        busy = threading.RLock()
        begun: set[str] = set()

        def see(name: str, use: Use) -> None:
            if use == "written":
                with busy:
                    if (path := os.path.abspath(name)) not in begun:  # noqa: PTH100
                        begun.add(path)  # Copying it is a write too.
                        self._make_own(Path(path))

        on_file_use(see)

    def remove(self, keep_in: Path, name: str) -> Path | None:
        """Move the files that the bot wrote to a new folder in another, which is returned."""
        written, home = [], None
        for place, _, names in os.walk(self.root):
            for path in (Path(place, name) for name in names):
                with suppress(OSError):
                    if not path.is_symlink() and path.is_file():
                        written += self._unless_known(path)
        if written:
            keep_in.mkdir(0o700, parents=True, exist_ok=True)
            home = Path(tempfile.mkdtemp(prefix=f"{name}-files-", dir=keep_in))
            top = os.path.commonpath([path.parent for path in written])
            for path in written:
                (kept := home / path.relative_to(top)).parent.mkdir(parents=True, exist_ok=True)
                shutil.move(path, kept)
        for each in (self.root, self.variables["TMPDIR"]):
            shutil.rmtree(each, ignore_errors=True)
        return home

    def _unless_known(self, path: Path) -> list[Path]:
        original = self._original(path)
        if path.parent.name == BYTECODE:  # It saves the next start from compiling, and no more.
            original.parent.mkdir(exist_ok=True)
            shutil.move(path, original)
            return []
        if path in self._copied:
            return [path] * (path.stat().st_mtime_ns != self._copied[path])
        return [] if original.exists() and filecmp.cmp(path, original) else [path]

    def _original(self, path: Path) -> Path:
        return Path(os.fsdecode(with_originals(self.root, bytes(path))))

    def _link_contents(self, folder: Path, *, needed: bool = True) -> None:
        for path in listing(folder):
            link(self.path(path), path, needed=needed)

    def _make_own(self, written: Path) -> None:
        for path in [*reversed(written.parents), written]:
            is_link = path.is_symlink() or (path.is_file() and path.stat().st_nlink > 1)
            if self.root in path.parents and is_link and BYTECODE not in written.parts:
                if (original := self._original(path)).is_dir():
                    path.unlink()
                    path.mkdir()
                    self._link_contents(original)
                elif original.is_file():
                    path.unlink()
                    shutil.copy2(original, path)


def _in_reach(spec: BotSpec, files: set[Path], folders: set[Path]) -> set[Path]:
    """Return what a bot could write to unnoticed, in the folders of its files.

    Python tells of its own writes, but not of a compiled library's to what its source names.
    """
    beside = {path for each in folders for path in listing(each)}
    if not isinstance(spec, PythonBot):
        return beside
    sources = (read_source(file) for file in files if file.suffix == ".py")
    names = {name.parts[0] for source in sources for name in source.file_names}
    return {path for path in beside if path.name in names}


def _smallest(places: set[Path]) -> Iterator[Path]:
    """Yield as many whole files and folders as may be copied, with all that is in them."""
    sized = []
    for place in places:
        with suppress(OSError):
            if not (place.name.startswith((".git", BYTECODE, PREFIX)) or place.is_symlink()):
                whole = [place, *islice(place.rglob("*"), MOST_ENTRIES)]
                size = sum(path.lstat().st_size for path in whole)
                sized.append((size / MOST_BYTES + len(whole) / MOST_ENTRIES, whole))
    left = 1.0
    for share, whole in sorted(sized):
        if (left := left - share) >= 0:
            yield from (x for x in whole if not x.is_symlink() and (x.is_file() or x.is_dir()))


def is_users_file(path: Path) -> bool:
    """An interpreter or an installed engine stays where it is."""
    found = find_program(path.name, Path()) or ""  # Windows looks in the working folder first.
    installed = (sys.executable, found if Path(found).is_absolute() else sys.executable)
    return (
        path.is_file() and is_authors(path) and path not in (Path(x).resolve() for x in installed)
    )
