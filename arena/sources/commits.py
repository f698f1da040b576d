"""Copies of a git repository as it was at a commit. They are kept in the cache, and built there."""

import hashlib
import os
import shutil
import subprocess
import tarfile
import tempfile
from contextlib import suppress
from pathlib import Path

from msgspec import Struct

from arena.cache import building, cache_dir, keep_build
from arena.files.reading import user_path
from protocol.errors import ArenaError, printable

# Unlike Path's methods, those of os.path never raise for a word that is no file's name.
# ruff: noqa: PTH110, PTH112
SHOWN_DIGITS = 12
SUBMODULE = "160000"


class Commit(Struct, frozen=True):
    """A copy of a repository at one commit, for one build command."""

    id: str
    build: str
    repository: str
    """The user's own working tree, which is only ever read."""
    inner: str
    """The folder of the tree in which the build and the bot start."""
    subject: str
    """The bot's path in the tree."""
    cache: str

    @classmethod
    def find(cls, ref: str, build: str, subject: str, folder: Path) -> "Commit":
        """Copy the repository that holds a path, which need not be in its working tree."""
        folder, path = folder.resolve(), _absolute(folder, subject)
        near = next(each for each in (path, *path.parents) if os.path.isdir(each))
        root = Path(_git(near, "rev-parse", "--show-toplevel")).resolve()
        try:
            id = _git(root, "rev-parse", "--verify", "--end-of-options", f"{ref}^{{commit}}")
        except ArenaError:
            raise ArenaError(f"{root.name} has no branch, tag or commit {ref!r}.") from None
        inner = folder.relative_to(root) if folder.is_relative_to(root) else Path()
        place = os.path.relpath(path, root)
        commit = cls(id, build, str(root), inner.as_posix(), place, str(cache_dir().resolve()))
        commit.keep()
        return commit

    @property
    def short(self) -> str:
        return self.id[:SHOWN_DIGITS]

    @property
    def tree(self) -> Path:
        name = Path(self.repository).name
        key = hashlib.sha256(ascii([self.build, self.inner, name]).encode()).hexdigest()
        return Path(self.cache, "builds", f"{self.short}-{key[:SHOWN_DIGITS]}", "tree", name)

    @property
    def folder(self) -> Path:
        return self.tree / self.inner

    def holds(self, path: str | Path) -> bool:
        return Path(path).is_relative_to(self.tree)

    def beside(self, name: str) -> Path:
        """Return a file of ours about the copy, which a sandboxed build cannot reach."""
        return self.tree.parents[1] / name

    @property
    def archive(self) -> Path:
        return self.beside("source.tar")

    def keep(self, archive: bytes | None = None) -> None:
        """Make a missing copy, from the repository or another's archive."""
        keep_build(self.archive.parent)
        with building(copied := self.beside("copied"), None):
            if copied.exists():
                return
            if archive:
                self.archive.write_bytes(archive)
            else:
                with tempfile.TemporaryDirectory(dir=self.archive.parent) as scratch:
                    _check_out(Path(self.repository), self.id, files := Path(scratch, "files"))
                    shutil.make_archive(str(self.archive.with_suffix("")), "tar", files)
            self.restore()
            copied.touch()

    def restore(self) -> None:
        """Make the copy hold the commit's files and no others."""
        shutil.rmtree(self.tree, ignore_errors=True)
        with tarfile.open(self.archive) as archive:
            archive.extractall(self.tree, filter=_within_tree)
        self.folder.mkdir(parents=True, exist_ok=True)

    def in_copy(self, word: str, folder: Path) -> str:
        """Return a word that was typed in a folder, so that any path in it leads into the copy."""
        flag, equals, text = word.partition("=") if word.startswith("-") else ("", "", word)
        path, start = _absolute(folder, text), Path(self.repository, self.inner)
        if not text or not path.is_relative_to(self.repository):
            return f"{flag}{equals}{path}" if text and os.path.exists(path) else word
        if folder.resolve() == start and not (user_path(text).is_absolute() or ".." in text):
            return word
        return f"{flag}{equals}./{Path(os.path.relpath(path, start)).as_posix()}"

    def option_value(self, value: str, folder: Path) -> str:
        """Like ``in_copy``, but a file that the commit lacks, as of tuned values, is the user's."""
        path = _absolute(folder, value)
        with suppress(ArenaError, ValueError):
            inside = path.relative_to(self.repository).as_posix()
            _git(Path(self.repository), "cat-file", "-e", f"{self.id}:{inside}")
            return self.in_copy(value, folder)
        is_path = os.path.exists(path) and (not path.is_dir() or "/" in value)
        return str(path) if value and is_path else value


def _absolute(folder: Path, text: str) -> Path:
    """The last part is not followed: a link in the working tree may lead elsewhere in a commit."""
    path = folder / user_path(text)
    if path.name in ("", ".."):
        return Path(os.path.realpath(path))
    return Path(os.path.realpath(path.parent), path.name)


def _check_out(repository: Path, id: str, target: Path) -> None:
    """Write a commit's files, with its submodules. ``git archive`` would leave some out."""
    target.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        index = str(Path(scratch, "index"))
        _git(repository, "read-tree", id, GIT_INDEX_FILE=index)
        _git(repository, "checkout-index", "--all", f"--prefix={target}/", GIT_INDEX_FILE=index)
    for entry in _git(repository, "ls-tree", "-rz", id).split("\0"):
        if entry.startswith(SUBMODULE):
            facts, _, name = entry.partition("\t")
            if (repository / name / ".git").exists():
                _check_out(repository / name, facts.split()[2], target / name)


def _within_tree(member: tarfile.TarInfo, target: str) -> tarfile.TarInfo | None:
    """Leave out a link that leads out of the tree."""
    with suppress(tarfile.FilterError):
        return tarfile.data_filter(member, target)
    return None


def _git(folder: Path, *words: str, **variables: str) -> str:
    try:
        done = subprocess.run(
            ["git", *words], cwd=folder, env=os.environ | variables, capture_output=True, check=True
        )
    except OSError as error:
        raise ArenaError(f"git= needs git, which cannot be run: {error.strerror}.") from None
    except subprocess.CalledProcessError as error:
        said = printable(os.fsdecode(error.stderr).strip().removeprefix("fatal: "), 300)
        raise ArenaError(f"git cannot read {folder}: {said}") from None
    return os.fsdecode(done.stdout).removesuffix("\n")
