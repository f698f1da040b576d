"""What passes between a bridge and its program: the last of it for faults, and all for a file."""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import BinaryIO

from arena.bridges.lines import MAX_LINE
from arena.files.excerpts import last_lines, quoted
from protocol.errors import printable

SENT, RECEIVED, ERRORS = ">", "<", "!"
KEPT_PIECES = 100
QUOTED_LINES = 8


class Transcript:
    """One worker's lines. Others write to the same file, so each write is of whole lines."""

    def __init__(self, bot: str, file: BinaryIO | None) -> None:
        self.leg_name: str | None = None
        self.pid = 0
        self._bot, self._file = printable(bot, 1000), file
        self._recent: deque[tuple[str, bytes]] = deque(maxlen=KEPT_PIECES)
        self._unfinished: dict[str, bytes] = {}

    def add(self, mark: str, data: bytes) -> None:
        """Take some bytes of one of the three streams. No bytes mean its end."""
        self._recent.append((mark, data))
        if self._file:
            text = self._unfinished.pop(mark, b"") + data
            if data and len(text) < MAX_LINE:
                text, _, self._unfinished[mark] = text.rpartition(b"\n")
            now = datetime.now().isoformat(timespec="microseconds")
            head = f"{now}\t{self._bot}\t{self.pid}\t{self.leg_name or '-'}\t{mark} ".encode()
            with suppress(OSError):  # A full disk must not lose the bot its game.
                self._file.write(b"".join(head + line + b"\n" for line in text.splitlines()))

    def evidence(self, command: str, repeating: Sequence[str]) -> str:
        """Return the program's last lines, and what to paste into it for the last turn."""
        lines = []
        for mark, stream in ((RECEIVED, "output"), (ERRORS, "error")):
            said = b"".join(data for each, data in self._recent if each == mark)
            if last := last_lines(said, QUOTED_LINES):
                lines.append(f"Its standard {stream} ends:{quoted(last)}")
        sent = next((data for mark, data in reversed(self._recent) if mark == SENT), b"")
        if pasted := repeating or last_lines(sent, width=10_000):
            lines += [f"To repeat it, start {command} and send:", *(f"  {x}" for x in pasted)]
        return "\n".join(lines)
