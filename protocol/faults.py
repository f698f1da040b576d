"""Telling a bot's author what went wrong, and in which of their lines."""

import sys
import sysconfig
import traceback
from pathlib import Path
from types import FrameType, TracebackType

from protocol.errors import printable
from protocol.paths import without_folders

MOST_READ = 5000
MESSAGE_LENGTH = 110
"""Leaves room for the place within what the arena keeps of a forfeit's detail."""


def report(error: BaseException, method: object = None) -> str:
    """Print an error's traceback, and return it as one line with its place.

    An error that was raised outside the author's code is placed at their ``method``.
    """
    print_traceback(error)
    message = printable(without_folders(str(error)[:MOST_READ]), MESSAGE_LENGTH)
    line = f"{type(error).__name__}: {message}".removesuffix(": ")
    if frames := authors_frames(error):
        code, number = frames[-1].tb_frame.f_code, frames[-1].tb_lineno
    elif code := getattr(method, "__code__", None):  # type: ignore[assignment]
        number = code.co_firstlineno
    else:
        return line
    return f"{line} ({Path(code.co_filename).name}, line {number}, in {code.co_name})"


def print_traceback(error: BaseException) -> None:
    """Print a traceback from the author's first line on, in one piece: workers share a log."""
    frames = authors_frames(error)
    start = frames[0] if frames else None if isinstance(error, SyntaxError) else error.__traceback__
    sys.stderr.write("".join(traceback.format_exception(type(error), error, start)))


def authors_frames(error: BaseException) -> list[TracebackType]:
    """Return the calls that led to an error, outermost first, without ours or Python's.

    Those in installed packages count only if there are no others: the bot may be installed too.
    """
    calls, call = [], error.__traceback__
    while call:
        calls += [] if _is_machinery(call.tb_frame) else [call]
        call = call.tb_next
    return [call for call in calls if not _is_installed(call.tb_frame)] or calls


def _is_machinery(frame: FrameType) -> bool:
    file, home = Path(frame.f_code.co_filename), Path(__file__).parents[1]
    if file.is_relative_to(home / "protocol") or file.is_relative_to(home / "arena"):
        return True
    standard = file.is_relative_to(sysconfig.get_path("stdlib")) and not _is_installed(frame)
    return standard or file.name.startswith("<frozen")


def _is_installed(frame: FrameType) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(Path(frame.f_code.co_filename).parts)
