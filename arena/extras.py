"""Telling the user how to install an optional part."""

import sys
from importlib.metadata import requires

from protocol.errors import ArenaError


def missing_extra(feature: str, extra: str) -> ArenaError:
    """Return an error with a command that works from any folder, however we were installed.

    The command names the extra's own packages. On an index, our name could be a stranger's.
    """
    lines = (line.partition(";") for line in requires("duplicate-arena") or ())
    packages = [f'"{package.strip()}"' for package, _, marker in lines if extra in marker]
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return ArenaError(
        f"{feature} needs the {extra} extra. Install it with:\n"
        f"  {python} -m pip install {' '.join(packages)}"
    )
