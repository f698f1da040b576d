"""Ending the processes that a launcher started, even if the launcher is killed outright.

Run as a script, it is told of process groups on its standard input, and ends them when that
closes. Descendants that left their group are found by a mark in their environment.
"""

import os
import signal
import sys
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import psutil

MARK = "ARENA_LAUNCHER"


def family(pid: int) -> list["psutil.Process"]:
    """Return a process's descendants and then itself, or nothing if it has gone."""
    import psutil

    try:
        leader = psutil.Process(pid)
        return [*leader.children(recursive=True), leader]
    except psutil.Error:
        return []


def kill_family(pid: int) -> None:
    """Kill a process that leads its own group, with that group."""
    if sys.platform == "win32":
        import psutil

        for process in family(pid):
            with suppress(psutil.Error):
                process.kill()
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)


def kill_marked(mark: str) -> None:
    """Kill whatever still carries one launcher's mark."""
    import psutil

    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if process.environ().get(MARK) == mark:
                process.kill()


def main(mark: str) -> None:
    groups: set[int] = set()
    for line in sys.stdin:  # A positive number adds a group, and its negative removes it.
        pid = int(line)
        groups = groups | {pid} if pid > 0 else groups - {-pid}
    for pid in groups:
        kill_family(pid)
    kill_marked(mark)


if __name__ == "__main__":
    main(sys.argv[1])
