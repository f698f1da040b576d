"""The user's cache folder, for whatever is slow to make and can be made again."""

import atexit
import logging
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import platformdirs

from arena.files.private import make_private

log = logging.getLogger("arena")
building_log = logging.getLogger("arena.building")
"""Says that something slow has begun. A bot's process passes that on, and gets longer to start."""

BUILD_TIMEOUT = 900.0
KEPT_SECONDS = 30 * 24 * 3600


@cache
def cache_dir() -> Path:
    """Return ``$ARENA_CACHE`` or the system's place; a scratch folder if that is read-only."""
    usual = platformdirs.user_cache_path("duplicate-arena")
    folder = Path(os.environ.get("ARENA_CACHE") or usual)
    make_private(usual)
    with suppress(OSError):
        folder.mkdir(0o700, parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    log.warning(
        "Warning: cannot write %s, so compiled code and logs are not kept. "
        "Set ARENA_CACHE to another folder.",
        folder,
    )
    # Bots that we start inherit it, and so still compile only once.
    scratch = os.environ["ARENA_CACHE"] = tempfile.mkdtemp(prefix="arena-cache-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    return Path(scratch)


def keep_build(folder: Path) -> None:
    """Make the folder of a bot's built copy, or note its use. Delete disused ones beside it."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    os.utime(folder)
    for other in folder.parent.iterdir():
        with suppress(OSError):
            if other.stat().st_mtime < time.time() - KEPT_SECONDS:
                shutil.rmtree(other)


@contextmanager
def building(target: Path, notice: str | None) -> Iterator[None]:
    """Let one process at a time into a block that makes the target, saying so if it is missing."""
    from filelock import FileLock

    target.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(target.with_name(target.name + ".lock"), timeout=BUILD_TIMEOUT):
        if notice and not target.exists():
            building_log.warning("arena: %s (first run only)...", notice)
        yield
