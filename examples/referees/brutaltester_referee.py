"""Plays one game of a referee that starts no bots, as brutaltester's -o does.

    arena match "referee:python brutaltester_referee.py ./old {players} --seed {seed}" ./a ./b

Give --seed only if the referee reads ###Seed. One that does not would take ###Start for a move.

Such a referee prints ###Input and ###Output, and keeps no time. A bot that ends, or takes more than
--seconds over a line, has failed. The game stops there, and the other bots draw.
"""

import argparse
import json
import os
import shlex
from contextlib import suppress
from queue import Empty, SimpleQueue
from subprocess import PIPE, Popen
from threading import Thread


class Program:
    """Threads read and write for it, so that one which does neither holds nothing up."""

    def __init__(self, command: str) -> None:
        self._said: SimpleQueue[bytes] = SimpleQueue()
        self._unsent: SimpleQueue[bytes] = SimpleQueue()
        words = command if os.name == "nt" else shlex.split(command)
        self.process = Popen(words, stdin=PIPE, stdout=PIPE, bufsize=0)
        for work in (self._read, self._write):
            Thread(target=work, daemon=True).start()

    def send(self, line: bytes) -> None:
        self._unsent.put(line.rstrip(b"\r\n") + b"\n")

    def receive(self, seconds: float | None = None) -> bytes:
        """Return its next line, or nothing if it has ended or is late."""
        with suppress(Empty):
            return self._said.get(timeout=seconds)
        return b""

    def _read(self) -> None:
        assert self.process.stdout
        for line in os.fdopen(os.dup(self.process.stdout.fileno()), "rb"):
            self._said.put(line)
        self._said.put(b"")

    def _write(self) -> None:
        with suppress(OSError):
            while self.process.stdin:
                self.process.stdin.write(self._unsent.get())


def play(
    referee: Program, bots: list[Program], seed: int | None, seconds: float
) -> dict[str, list[int]]:
    seats, listener = range(len(bots)), None
    if seed is not None:
        referee.send(b"###Seed %d" % seed)
    referee.send(b"###Start %d" % len(bots))
    while line := referee.receive():
        if not line.startswith(b"###"):
            if listener:
                listener.send(line)
            continue
        listener = None
        match line.decode(errors="replace").split():
            case ["###Input", seat]:
                listener = bots[int(seat)]
            case ["###Output", seat, count]:
                for _ in range(int(count)):
                    if not (answer := bots[int(seat)].receive(seconds)):
                        errors = [int(each == int(seat)) for each in seats]
                        return {"ranks": errors, "errors": errors}
                    referee.send(answer)
            case ["###End", *places]:
                ranks = {int(seat): rank for rank, tied in enumerate(places) for seat in tied}
                return {"ranks": [ranks.get(seat, len(places)) for seat in seats]}
    raise SystemExit("The referee ended without ###End.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("referee")
    parser.add_argument("--seed", type=int)
    parser.add_argument("bots", nargs="+")
    parser.add_argument("--seconds", type=float, default=10)
    flags = parser.parse_args()
    referee, *bots = programs = list(map(Program, [flags.referee, *flags.bots]))
    try:
        print(json.dumps(play(referee, bots, flags.seed, flags.seconds)))
    finally:
        for program in programs:
            program.process.kill()


if __name__ == "__main__":
    main()
