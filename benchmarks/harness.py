"""Running the real command on a scratch store, and watching what it costs."""

import atexit
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import psutil

ARENA = [sys.executable, "-P", "-m", "arena"]


class Measured(NamedTuple):
    result: Any
    """What the command printed with ``--json``."""
    seconds: float
    """From start to exit."""
    megabytes: float
    """The peak resident memory of the command and all its children."""
    processes: int
    """The most children alive at once."""
    stolen: float
    """Core-seconds that a virtual machine's host gave to others meanwhile, where Linux tells."""


@cache
def scratch() -> Path:
    """Return a folder that lasts as long as this benchmark."""
    folder = Path(tempfile.mkdtemp(prefix="arena-bench-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def start(*arguments: object, **more: Any) -> psutil.Popen:
    environment = os.environ | {"ARENA_DB": str(scratch() / "arena.db")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # A warm start does not compile our source.
    return psutil.Popen([*ARENA, *map(str, arguments)], env=environment, **more)


def cpu_seconds(process: psutil.Process) -> float:
    return float(sum(process.cpu_times()[:2]))


def stolen_seconds() -> float:
    return float(getattr(psutil.cpu_times(), "steal", 0.0))


def measure(*arguments: object) -> Measured:
    """Run ``arena ARGUMENTS --json`` to its end."""
    peak = most = 0
    with tempfile.TemporaryFile() as output:
        began, stolen = time.perf_counter(), stolen_seconds()
        process = start(*arguments, "--json", stdout=output)
        sampled = began
        while process.poll() is None:
            time.sleep(0.01)
            if time.perf_counter() - sampled > 0.5:
                sampled = time.perf_counter()
                with suppress(psutil.Error):
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(member.memory_info().rss for member in family))
                    most = max(most, len(family) - 1)
        seconds = time.perf_counter() - began
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, process.args)
        output.seek(0)
        return Measured(json.load(output), seconds, peak / 1e6, most, stolen_seconds() - stolen)


def arena(*arguments: object) -> Any:
    """Return what ``arena ARGUMENTS --json`` prints."""
    return measure(*arguments).result
