"""A submitted bot's files, by their paths: read on the entrant's side, written on the arena's."""

import zipfile
import zlib
from collections.abc import Mapping
from os.path import commonprefix
from pathlib import Path, PureWindowsPath
from typing import IO

from protocol.errors import ArenaError, printable

MAX_FILES, MAX_DEPTH, MAX_MEGABYTES = 1000, 20, 20
MAX_PYTHON_MEGABYTES = 2
"""It takes hundreds of times its size to parse."""


def read_bundle(path: Path) -> dict[str, bytes]:
    """Read a file, folder or zip, without hidden files and caches."""
    if path.is_dir() or path.suffix.lower() != ".zip":
        lone = {"bot.py" if path.suffix.lower() == ".py" else path.name: path}
        found = {x.relative_to(path).as_posix(): x for x in path.rglob("*")} or lone
        files = {name: x for name, x in found.items() if x.is_file() and _is_wanted(name)}
        _check_sizes({name: file.stat().st_size for name, file in files.items()})
        return {name: file.read_bytes() for name, file in files.items()}
    return read_zip(path)


def read_zip(file: Path | IO[bytes]) -> dict[str, bytes]:
    """It may be a stranger's, so no more is unpacked than it states."""
    try:
        with zipfile.ZipFile(file) as packed:
            sizes = {x.filename: x.file_size for x in packed.infolist() if _is_wanted(x.filename)}
            _check_sizes(sizes)
            if any(x.compress_type > zipfile.ZIP_DEFLATED for x in packed.infolist()):
                raise ValueError("it has an unusual compression")  # Those unpack with no bound.
            return {name: packed.open(name).read(size + 1) for name, size in sizes.items()}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise ArenaError(f"it cannot be read as a zip: {error}.") from None


def write_bundle(files: Mapping[str, bytes], folder: Path) -> None:
    """Write a stranger's files, without the top folders that they all share."""
    _check_sizes({name: len(data) for name, data in files.items()})
    paths = [PureWindowsPath(name).parts for name in files]  # So either slash divides a path.
    top = len(commonprefix([parts[:-1] for parts in paths]))  # noqa: RUF071
    for parts, (name, data) in zip(paths, files.items()):
        if any(part.startswith(".") or PureWindowsPath(part).anchor for part in parts):
            raise ArenaError(f"{printable(name)!r} is hidden, or leads outside its folder.")
        if not 0 < len(parts) <= MAX_DEPTH:
            raise ArenaError(f"{printable(name)!r} is not a path of 1 to {MAX_DEPTH} parts.")
        (path := folder.joinpath(*parts[top:])).parent.mkdir(parents=True, exist_ok=True)
        path.touch(0o755, exist_ok=False)  # Nothing says which files are programs.
        path.write_bytes(data)


def _is_wanted(name: str) -> bool:
    """A ``..`` is kept, so that the arena refuses it."""
    parts = set(PureWindowsPath(name).parts) - {".."}
    is_clutter = any(x.startswith(".") or x in ("__MACOSX", "__pycache__") for x in parts)
    return not (is_clutter or name.endswith(("/", "\\")))


def _check_sizes(sizes: Mapping[str, int]) -> None:
    python = sum(size for name, size in sizes.items() if name.lower().endswith(".py"))
    if not 0 < len(sizes) <= MAX_FILES:
        raise ArenaError(f"it has {len(sizes):,} files, and may have from 1 to {MAX_FILES:,}.")
    if sum(sizes.values()) > MAX_MEGABYTES * 2**20 or python > MAX_PYTHON_MEGABYTES * 2**20:
        raise ArenaError(
            f"it is too large: the limit is {MAX_MEGABYTES} MB unpacked, "
            f"of which {MAX_PYTHON_MEGABYTES} MB may be Python."
        )
