"""Picking the error and its place out of a program's last words, to say them in one line."""

import re
from collections.abc import Sequence

from protocol.paths import without_folders

PYTHON_FRAME = re.compile(r'\s+File "(?P<file>.+)", line (?P<line>\d+)')
OTHER_PLACE = re.compile(r"(?P<file>[^\s(]+\.[a-z]{1,5}):(?P<line>\d+)")
LIBRARY = re.compile(r"^<|^node:|(site|dist)-packages|[/\\]lib[/\\]python|[/\\]Lib[/\\]")
ERROR = re.compile(r"error|exception|panic|fatal|assert", re.IGNORECASE)


def error_and_place(lines: Sequence[str]) -> str:
    """Return the line that best says what went wrong, or nothing if there are no lines.

    >>> error_and_place(['  File "/home/me/bot.py", line 3', "    oops(", "SyntaxError: no"])
    'SyntaxError: no (bot.py, line 3)'
    """
    if not lines:
        return ""
    if frames := [n for n, line in enumerate(lines) if PYTHON_FRAME.match(line)]:
        # Python lists the innermost call last, and the error after that.
        error = next((line for line in lines[frames[-1] :] if not line[0].isspace()), lines[-1])
        places = [PYTHON_FRAME.match(lines[n]) for n in reversed(frames)]
    else:
        errors = [line for line in lines if not line[0].isspace() and ERROR.search(line)]
        error = (errors or lines)[-1].strip()
        places = [] if OTHER_PLACE.search(error) else [OTHER_PLACE.search(line) for line in lines]
    error = without_folders(error)
    for place in places:
        if place and not LIBRARY.search(place["file"]):
            name = re.split(r"[/\\]", place["file"])[-1]
            return f"{error} ({name}, line {place['line']})"
    return error
