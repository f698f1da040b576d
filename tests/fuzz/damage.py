"""Give every reader damaged copies of valid input, in one process.

A reader may return, or refuse the input with an ArenaError that says why. Any other exception,
and a hang, is a finding. The same seed gives the same inputs.
"""

import argparse
import logging
import re
import signal
import sys
import tempfile
import traceback
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from random import Random

from protocol.errors import ArenaError
from tests.fuzz.readers import READERS, Reader

HANG_SECONDS = 3
"""Of processor time, so that a busy machine causes no finding."""
TOKEN = re.compile(rb'"[^"\n]{0,40}"|-?\d+(?:\.\d+)?|\w+|\s+|.', re.DOTALL)
NUMBERS = [
    *b"0 1 2 3 -1 -0 7 100 0.5 -0.5 1,5 1/0 1e9 1e308 -1e308 1e-320 1e999 nan inf -inf".split(),
    *(b"9" * digits for digits in (10, 19, 30, 400, 5000)),
    *(each.encode() for each in "²٣"),
]
WORDS = [
    *b'null true false on "" "x" [] {} [[]] [0] [null] ["x"] {"a":1} 1979-05-27'.split(),
    *(rb'"\ud800"', rb'"\u0000"', rb'"\u001b"', b"[" * 3000, b'{"a":' * 3000),
]
MARKS = [
    *(bytes([mark]) for mark in b"\0\x1b\xff\t\r\n \"'\\#%()+,-./:;=?@[]{|}~"),
    *(each.encode() for each in "é\u2028\ufeff\u0130"),
]


class Hang(BaseException):
    """No reader can catch this by mistake."""


def mutate(sample: bytes, rng: Random) -> bytes:
    """Change a few tokens. Most changes keep the syntax, so that they reach the later checks."""
    tokens = TOKEN.findall(sample)
    for _ in range(rng.choice([1, 1, 1, 2, 2, 4])):
        if tokens:
            _change(tokens, rng)
    return b"".join(tokens)


def _change(tokens: list[bytes], rng: Random) -> None:
    at = rng.randrange(len(tokens))
    end = at + rng.choice([1, 1, 2, 3, 5, 12])
    values = [i for i, token in enumerate(tokens) if re.match(rb'"|-?\w', token)] or [at]
    numbers = [i for i in values if tokens[i][-1:].isdigit()] or values
    match rng.randrange(12):
        case 0 | 1 | 2:
            tokens[rng.choice(numbers)] = rng.choice(NUMBERS)
        case 3 | 4:
            tokens[rng.choice(values)] = rng.choice(WORDS + NUMBERS)
        case 5 | 6:
            tokens[rng.choice(values)] = tokens[rng.choice(values)]
        case 7:
            del tokens[at : rng.choice([end, end, end, len(tokens)])]
        case 8:
            _replace_brackets(tokens, at, rng.choice(WORDS))
        case 9:
            tokens.insert(at, b"".join(tokens[at:end])[:40] * rng.choice([1, 1, 1, 2, 30, 3000]))
        case _:
            cut = rng.randint(0, len(tokens[at]))
            tokens[at] = tokens[at][:cut] + rng.choice(MARKS) + tokens[at][cut:]


def _replace_brackets(tokens: list[bytes], start: int, word: bytes) -> None:
    """Put a word in place of the first list or table to close from some token on."""
    for end in range(start, len(tokens)):
        if tokens[end] in (b"[", b"{"):
            start = end
        elif tokens[end] in (b"]", b"}"):
            tokens[start : end + 1] = [word]
            return


def fault_of(reader: Reader, data: bytes) -> str | None:
    """Return what is wrong with the way that a reader takes an input, if anything is."""
    try:
        with _time_limit():
            reader.read(data)
    except ArenaError as error:
        if not str(error):
            return f"no message at {_place(error)}"
    except (Exception, Hang) as error:
        return f"{type(error).__name__} at {_place(error)}"
    return None


def _place(error: BaseException) -> str:
    """Return the last line of the product that the first of a chain of errors went through."""
    while type(error.__context__) is type(error):
        error = error.__context__
    frames = traceback.extract_tb(error.__traceback__)
    ours = [each for each in frames if re.search("/(arena|protocol|bots|tuner)/", each.filename)]
    last = (ours or frames)[-1]
    return f"{Path(last.filename).name}:{last.lineno}"


@contextmanager
def _time_limit() -> Iterator[None]:
    def interrupt(*_: object) -> None:
        raise Hang

    before = signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, HANG_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def findings(name: str, inputs: int, seed: int = 0) -> dict[str, bytes]:
    """Return the shortest input for each fault of a reader. It writes in the working folder."""
    reader, rng = READERS[name], Random(f"{name} {seed}")
    for sample in reader.samples:  # They must be valid, and any compiling is done off the limit.
        reader.read(sample)
    found: dict[str, bytes] = {}
    for _ in range(inputs):
        data = mutate(rng.choice(reader.samples), rng)
        if fault := fault_of(reader, data):
            found[fault] = min(found.get(fault, data), data, key=len)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("readers", nargs="*", default=list(READERS))
    parser.add_argument("--inputs", type=int, default=3000, help="for each reader")
    parser.add_argument("--seed", type=int, default=0)
    given, faults = parser.parse_args(), 0
    logging.disable()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name in given.readers:
            for fault, data in findings(name, given.inputs, given.seed).items():
                faults += 1
                shown = re.sub(rb"(?s)(.{1,40}?)\1{20,}", rb"<\1 many times>", data)
                print(f"{name}: {fault}\n    {shown[:1000]!r}", flush=True)
    readers = len(given.readers)
    print(f"{readers} readers, {readers * given.inputs:,} inputs, {faults} findings")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
