"""Making the user's files appear under another folder, on any drive and with or without links."""

import os
import re
import shutil
from contextlib import suppress
from itertools import islice
from pathlib import Path

MOST_FILES = 200
MOST_BYTES = 2**20


def below(root: Path, original: Path) -> Path:
    """Return the place under a folder that stands for a whole path, with its drive or share."""
    drive = original.drive.replace(":", "").replace("\\\\", "UNC\\")
    return root.joinpath(drive, *original.parts[1:])


def with_originals(root: Path, text: bytes) -> bytes:
    """Turn each path in a text that ``below`` gave back into its original."""
    start = os.fsencode(root)
    text = re.sub(re.escape(start) + rb"\\(\w)\b", rb"\1:", text)
    return text.replace(start + b"\\UNC", b"\\").replace(start, b"")


def link(place: Path, original: Path, *, needed: bool = True) -> None:
    """Make a file or folder show in another place, unless something is there.

    Windows allows symbolic links only to some users. Of what is needed, small files are then
    copied, and large ones on the same drive get hard links. A folder of many files is left out.
    """
    with suppress(OSError):
        place.symlink_to(original)
    if os.path.lexists(place) or not needed:
        return
    inner = (Path(folder, name) for folder, _, names in os.walk(original) for name in names)
    files = list(islice(inner, MOST_FILES + 1)) or [original]
    for file in files if len(files) <= MOST_FILES else ():
        with suppress(OSError):
            (copy := place / file.relative_to(original)).parent.mkdir(parents=True, exist_ok=True)
            if file.is_dir():
                copy.mkdir()
            elif file.stat().st_size < MOST_BYTES:
                shutil.copy2(file, copy)
            else:
                copy.hardlink_to(file)
