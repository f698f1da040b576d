"""Ending, with each game, the processes that have left its referee's process group."""

from contextlib import suppress

import psutil

MARK = "ARENA_GAME"


class Strays:
    """Finds them by a mark in their environment. Each process is read once, to keep that cheap."""

    def __init__(self) -> None:
        self._marks: dict[int, str] = dict.fromkeys(psutil.pids(), "")

    def kill(self, mark: str) -> None:
        """Kill whatever still carries a game's mark."""
        seen, self._marks = self._marks, {}
        for pid in psutil.pids():
            try:
                # A process that is just starting may show no environment yet.
                if pid in seen or (environment := psutil.Process(pid).environ()):
                    self._marks[pid] = seen[pid] if pid in seen else environment.get(MARK, "")
            except (psutil.Error, OSError):
                self._marks[pid] = ""
            if self._marks.get(pid) == mark:
                with suppress(psutil.Error):
                    psutil.Process(pid).kill()
