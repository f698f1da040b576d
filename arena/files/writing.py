"""Writing files so that a failure loses nothing."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from arena.files.inputs import note_output, recheck_output
from arena.files.stores import is_of_database
from protocol.errors import ArenaError


def check_writable(path: str | Path) -> None:
    """Refuse an output path now, rather than after the work that it is to hold.

    Call it once for each output. It then cannot replace a store, or any input of the job.
    """
    target = Path(path)
    if target.is_dir():
        raise ArenaError(f"cannot write {path}: it is a folder.")
    if not target.parent.is_dir():
        raise ArenaError(f"cannot write {path}: there is no folder {target.parent}.")
    if _is_special(target):
        return
    real = Path(os.path.realpath(path))
    if not os.access(real.parent, os.W_OK):
        raise ArenaError(f"cannot write {path}: the folder is read-only.")
    if is_of_database(real):
        raise ArenaError(f"cannot write {path}: that would replace a store. Name another file.")
    note_output(target)


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path that takes the file's place only once it is wholly written."""
    target = Path(path)
    special = _is_special(target)
    target = target if special else target.resolve()
    scratch = target if special else target.with_name(f".{os.getpid()}.{target.name}")
    try:
        yield scratch
        if not special:
            recheck_output(Path(path))
            with suppress(OSError):  # There may be no file yet.
                shutil.copymode(target, scratch)
            scratch.replace(target)
    except OSError as error:
        raise ArenaError(f"cannot write {path}: {error.strerror or error}.") from None
    finally:
        if not special and scratch.exists():
            scratch.unlink()


def write_file(path: str | Path, content: str | bytes) -> None:
    """Write a whole file or nothing. Text is saved as UTF-8."""
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def csv_text(text: str) -> str:
    """Return a name for a CSV cell, so that no spreadsheet takes it for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _is_special(path: Path) -> bool:
    """Return whether it is a device or a pipe, which is written in place."""
    return path.exists() and not path.is_file()
