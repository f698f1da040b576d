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
    stolen: float
    """Core-seconds that a virtual machine's host gave to others meanwhile, where Linux tells."""


class Footprint:
    """Follows a command's memory and processes. That takes processor time from the command."""

    def __init__(self) -> None:
        self.megabytes = 0.0
        """The peak resident memory of the command and all its children."""
        self.processes = 0
        """The most children alive at once."""

    def follow(self, process: psutil.Popen) -> None:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                resident = sum(member.memory_info().rss for member in family)
                self.megabytes = max(self.megabytes, resident / 1e6)
                self.processes = max(self.processes, len(family) - 1)
            with suppress(psutil.TimeoutExpired):
                process.wait(0.5)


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


def measure(*arguments: object, footprint: Footprint | None = None) -> Measured:
    """Run ``arena ARGUMENTS --json`` to its end."""
    with tempfile.TemporaryFile() as output:
        began, stolen = time.perf_counter(), stolen_seconds()
        process = start(*arguments, "--json", stdout=output)
        if footprint:
            footprint.follow(process)
        status = process.wait()
        seconds = time.perf_counter() - began
        if status:
            raise subprocess.CalledProcessError(status, process.args)
        output.seek(0)
        return Measured(json.load(output), seconds, stolen_seconds() - stolen)


def arena(*arguments: object) -> Any:
    """Return what ``arena ARGUMENTS --json`` prints."""
    return measure(*arguments).result
