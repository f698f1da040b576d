"""An engine that dies in one position of a hundred: ``python crashing_engine.py ENGINE``."""

import os
import subprocess
import sys
import zlib


def main() -> None:
    engine = subprocess.Popen(sys.argv[1:], stdin=subprocess.PIPE, bufsize=0)
    assert engine.stdin
    for line in sys.stdin.buffer:
        moves = line.partition(b" moves ")[2].strip()
        if moves and zlib.crc32(moves) % 100 == 0:
            engine.kill()
            os._exit(1)
        engine.stdin.write(line)


if __name__ == "__main__":
    main()
