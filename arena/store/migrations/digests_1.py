"""The digests by which format 1 knew a tournament's programs.

They can be compared only where the user's files are, so no migration can replace them. Each is
worked out from all that a version now holds, so a file that format 1 overlooked makes it differ.
"""

import hashlib
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import msgspec

from arena.files.reading import read_bytes


def entry_keys(
    identity: Sequence[object],
    named: Sequence[Path],
    files: Mapping[str, str],
    class_digest: str | None,
    home: Sequence[Path],
) -> set[str]:
    """Return an entry's keys, given its name, line and isolation, and the files that it names."""
    named = [path.resolve() for path in named if os.path.isfile(path)]  # noqa: PTH113
    digest = hashlib.sha256(msgspec.json.encode(identity))
    for path in named:
        digest.update(read_bytes(path))
    digest.update((class_digest or "").encode())
    others = {path: each for path, each in files.items() if Path(path) not in named}
    keys = {digest.hexdigest()[:16]} if all(path.endswith(".py") for path in others) else set()
    in_home = {str(path): f"{path.name!a} {files.get(str(path))}" for path in home}
    listed = (each for path, each in others.items() if path.endswith(".py") or path not in in_home)
    digest.update("".join([*sorted(listed), *in_home.values()]).encode())
    return keys | {digest.hexdigest()[:16]}


def referee_version(text: str, files: Mapping[str, str]) -> str:
    return hashlib.sha256(msgspec.json.encode([text, sorted(files.values())])).hexdigest()[:16]
