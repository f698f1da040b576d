"""Keeping a run to one version of each bot, from start to start and from sitting to sitting."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path

from arena.sources.own_writes import is_written_by
from arena.sources.source_files import all_files
from arena.sources.spec import BotSpec, GivenBot, parse_bot
from protocol.errors import ArenaError

LARGE = 2**20


class SourceChanged(ArenaError):
    """One of a bot's files is not as it was when the run began. That is no fault of the bot's."""


def fix_version(spec: BotSpec) -> dict[str, str]:
    """Return a hash of each of a bot's files. The first call fixes them for all its starts."""
    if spec.digests is None:
        digests = {str(path): _digest(path) for path in all_files(spec)}
        spec.digests = {path: digest for path, digest in digests.items() if digest}
    return {path: each for path, each in spec.digests.items() if not is_written_by(spec, path)}


def check_version(spec: BotSpec) -> None:
    """Refuse to start a bot whose files have changed since its version was fixed."""
    for path, digest in (spec.digests or {}).items():
        if _digest(Path(path)) != digest and not is_written_by(spec, path):
            raise SourceChanged(
                f"{path} has changed or gone since this run began, so it stops before two versions "
                f"of {spec.label} are mixed in one result. Undo the change and resume, or run it "
                "again."
            )


def source_digests(bots: Iterable[GivenBot]) -> dict[str, str]:
    """Return what a recipe keeps under ``sources``: a hash for each file and class of the bots."""
    digests = {}
    for number, spec in enumerate(map(parse_bot, bots), start=1):
        if spec.pickled:  # Two classes may have one name.
            digests[f"{spec.text}#{number}"] = spec.pickled.digest
        digests |= fix_version(spec)
    return digests


def check_unchanged(digests: Mapping[str, str], bots: Iterable[GivenBot]) -> None:
    """Refuse to go on with other bots than those that began."""
    specs = [parse_bot(bot) for bot in bots]
    now = source_digests(specs)
    for source, digest in digests.items():
        same = (now.get(source) or _digest(Path(source))) == digest
        if not same and not any(is_written_by(spec, source) for spec in specs):
            raise SourceChanged(
                f"{source} has changed or gone since this run began, so two versions would be "
                "mixed in one result. Start anew, or add --allow-changes."
            )


def home_digests(spec: BotSpec) -> list[str]:
    """Return a hash for each file in a bot's own folder, which it may read without naming it."""
    digests = []
    for folder, inner, names in os.walk(spec.home) if spec.home else ():
        inner[:] = sorted(name for name in inner if not name.startswith(("__", ".")))
        files = [Path(folder, name) for name in sorted(names) if not name.startswith(".")]
        plain = [path for path in files if path.is_file() and not path.is_symlink()]
        digests += [f"{path.name!a} {_digest(path)}" for path in plain]
    return digests


def _digest(path: Path) -> str | None:
    try:
        status = path.stat()
        if status.st_size < LARGE:
            return _read_digest(path)
        return _large_digest(
            path, status.st_ino, status.st_size, status.st_ctime_ns, status.st_mtime_ns
        )
    except (OSError, ValueError):
        return None


def _read_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@lru_cache
def _large_digest(path: Path, *status: int) -> str:
    """An engine or a network may start hundreds of times, and is read only when it is touched."""
    return _read_digest(path)
