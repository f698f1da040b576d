"""Files and folders that only their owner may open. Elsewhere than on POSIX, modes do nothing."""

import stat
from contextlib import suppress
from pathlib import Path

OTHERS = stat.S_IRWXG | stat.S_IRWXO


def make_private(path: Path) -> None:
    """Take away all that others may do with a file or folder, if it is there and ours."""
    with suppress(OSError):
        if (mode := path.stat().st_mode) & OTHERS and (stat.S_ISREG(mode) or stat.S_ISDIR(mode)):
            path.chmod(stat.S_IMODE(mode) & ~OTHERS)


def create_private(file: Path) -> None:
    """Make an empty file, and its folder, unless they are there. Nobody else can ever open it."""
    file.parent.mkdir(0o700, parents=True, exist_ok=True)
    with suppress(FileExistsError):  # To open and close it would drop this process's locks on it.
        file.touch(0o600, exist_ok=False)
