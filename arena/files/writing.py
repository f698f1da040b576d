"""Writing files so that a failure loses nothing."""

import os
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from arena.files.inputs import note_output
from protocol.errors import ArenaError

BESIDE_STORE = re.compile(r"-(wal|shm|journal|owner-\w+)$")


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
    if _is_database(real) or _is_database(Path(BESIDE_STORE.sub("", str(real)))):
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


def _is_database(path: Path) -> bool:
    """SQLite must look, since closing the file ourselves would drop this process's locks on it."""
    address = f"{path.as_uri()}?mode=ro&immutable=1"
    with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as db:
        return bool(db.execute("PRAGMA page_count").fetchone()[0])
    return False


def _is_special(path: Path) -> bool:
    """Return whether it is a device or a pipe, which is written in place."""
    return path.exists() and not path.is_file()
