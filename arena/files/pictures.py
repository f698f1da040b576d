"""Saving the pictures that ``--plot`` asks for. Drawing them needs the ``plot`` extra."""

from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from arena.extras import missing_extra
from arena.files.writing import check_writable, replacing
from protocol.errors import ArenaError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
DPI = 130


def check_picture(path: str | Path) -> None:
    """Refuse, before the work, a picture that could not be drawn after it."""
    check_writable(path)
    if _format(path) not in FORMATS:
        raise ArenaError(f"cannot draw {path}: end its name with .png, .svg or .pdf.")
    if find_spec("matplotlib") is None:
        raise missing_extra("--plot", "plot")


def save_picture(figure: "Figure", path: str | Path) -> None:
    """Write a figure, in the format that the file's name ends with."""
    with replacing(path) as scratch:
        figure.savefig(scratch, format=_format(path), dpi=DPI)


def _format(path: str | Path) -> str:
    return Path(path).suffix[1:].lower()
