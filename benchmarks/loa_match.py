"""Playing a benchmark's Lines of Action matches through the ``arena`` command."""

import json
import math
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from arena.stats.moments import margin


def match(first: str, second: str, games: int, *flags: str) -> dict[str, Any]:
    """Return what ``arena match loa --json`` prints, leaving the user's store alone."""
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-P", "-m", "arena", "match", "loa", first, second, *flags]
        command += ["--games", str(games), "--db", str(Path(folder) / "arena.db"), "--json"]
        printed = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    result: dict[str, Any] = json.loads(printed)
    return result


def score(result: dict[str, Any]) -> tuple[float, float]:
    """Return the first bot's mean score, and half the width of its 95% interval."""
    first = result["bots"][0]
    return first["mean"], margin(first["stderr"], result["sets"])


def elo(points: float) -> float:
    """Return the logistic Elo difference that gives a mean score."""
    bounded = min(max(points, 0.001), 0.999)
    return 400 * math.log10(bounded / (1 - bounded))
