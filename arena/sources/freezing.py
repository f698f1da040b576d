"""Frozen copies of bots, which stay as they are while their authors go on editing."""

import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import cast

import msgspec
from msgspec.structs import replace

from arena.files.copies import below, link
from arena.files.writing import write_file
from arena.sources.commands import join_command
from arena.sources.private_copy import is_users_file
from arena.sources.source_files import is_code
from arena.sources.spec import AnySpec, BotSpec, ClassBot, Command, PlainCommand
from arena.sources.version import SourceChanged, files_in
from arena.store.submissions import log_of
from protocol.errors import ArenaError, printable
from protocol.owner_keys import data_folder

MAX_MEGABYTES = 1000
SPEC_FILE = "bot.json"


def frozen_folder(league: str = "") -> Path:
    """Return where a league's copies are. Each is in a folder that begins with its digest."""
    return data_folder() / "versions" / league


def freeze(spec: BotSpec, folder: Path, readable: Sequence[Path] | None = None) -> BotSpec:
    """Copy a bot's version into a folder, and return the bot that runs from there.

    A class or a commit cannot change, and a remote bot is not ours to copy. Of a sandboxed bot,
    only what is ``readable`` is copied, since a copy no longer shows whose file it was.
    """
    if isinstance(spec, ClassBot) or not spec.is_ours_to_start:
        return spec
    shutil.rmtree(folder, ignore_errors=True)
    folder.parent.mkdir(0o700, parents=True, exist_ok=True)
    folder.mkdir()
    frozen = replace(spec, fixed=None, folder=str(spec.path().resolve()))
    frozen.original = spec.version.digest
    frozen.log = spec.home and log_of(Path(spec.home))
    try:
        paths = [x for x in map(Path, spec.version.files) if is_users_file(x) or x.is_dir()]
        if readable is not None:
            places = [place.resolve() for place in readable]
            paths = [path for path in paths if any(map(path.is_relative_to, places))]
        if paths and not spec.commit:
            is_linked = readable is None and not spec.home
            frozen = _copied(frozen, paths, folder / "files", is_linked=is_linked)
    except OSError as error:
        raise ArenaError(f"{spec.label} cannot be copied: {error}") from None
    if spec.find_version().digest != spec.version.digest:
        raise SourceChanged(f"{spec.label} changed while it was being copied.")
    return frozen


def keep_frozen(spec: BotSpec, folder: Path) -> None:
    """Note how a copy is started, once it is known to work."""
    if folder.is_dir():
        write_file(folder / SPEC_FILE, msgspec.json.encode(replace(spec, fixed=None)))


def read_frozen(folder: Path) -> BotSpec | None:
    with suppress(OSError, msgspec.DecodeError):
        return cast(BotSpec, msgspec.json.decode((folder / SPEC_FILE).read_bytes(), type=AnySpec))
    return None


def find_frozen(digest: str) -> BotSpec:
    """Return the bot that is given as ``version:DIGEST``."""
    digest = digest.strip().lower()
    folders = frozen_folder().glob(f"*/{digest}*") if digest.isalnum() else ()
    found = {x.name.partition("-")[0]: spec for x in folders if (spec := read_frozen(x))}
    if len(found) != 1:
        raise ArenaError(
            f"{'several versions begin' if found else 'no league here has a version that begins'} "
            f"with {printable(digest, 40)!r}. `arena results ID` lists a league's versions."
        )
    return replace(found.popitem()[1], log=None)  # Its author is shown only the league's games.


def _copied(spec: BotSpec, paths: list[Path], folder: Path, *, is_linked: bool) -> BotSpec:
    """The copies keep their places among one another, so that they find one another."""
    work = spec.path().resolve()
    near = [path for path in paths if path.drive == work.drive]
    root = Path(os.path.commonpath([work.parent if spec.home else work, *near]))
    root = root.parent if root in paths else root
    files = [file for path in paths for file in (files_in(path) if path.is_dir() else [path])]
    if sum(file.stat().st_size for file in files) > MAX_MEGABYTES * 2**20:
        raise ArenaError(f"{spec.label} has more than {MAX_MEGABYTES:,} MB of files to copy.")

    def copy_of(path: Path) -> Path:
        return folder / path.relative_to(root) if path.drive == work.drive else below(folder, path)

    def renamed(word: str) -> str:
        """A referee program's bots work in its folder, and so need whole paths."""
        name, equals, text = word.rpartition("=")
        path = Path(os.path.realpath(spec.path(text)))
        is_found = os.path.abspath(work / text) == str(path) and not Path(text).is_absolute()  # noqa: PTH100
        if not text or path not in paths or (is_found and not isinstance(spec, PlainCommand)):
            return word
        return f"{name}{equals}{copy_of(path)}"

    for place in [work, *filter(Path.is_dir, paths)]:
        copy_of(place).mkdir(parents=True, exist_ok=True)
    for file in files:
        copy_of(file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(file, copy_of(file))
    # Nothing tells all that a bot outside a folder of its own will open, so it finds the rest too.
    for place in {work, *(x.parent for x in files if x.is_relative_to(work))} if is_linked else ():
        for other in place.iterdir():
            if isinstance(spec, Command) or not is_code(str(other)):
                link(copy_of(other), other)
    frozen = spec.moved(lambda path: str(copy_of(Path(path))))
    frozen.options = {key: renamed(value) for key, value in spec.options.items()}
    if isinstance(spec, Command) and (words := list(map(renamed, spec.words))) != spec.words:
        frozen.target = join_command(words)
    return frozen
