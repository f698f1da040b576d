"""How soon `arena replay` shows the first game of a large PGN file, and in how much memory.

The file repeats a match's export under new rounds. Beside it, python-chess reads its tags alone.
"""

import argparse
import re
import subprocess
import time

import chess.pgn

from benchmarks.harness import arena, scratch, start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=int, default=200)
    flags, path = parser.parse_args(), scratch() / "large.pgn"
    engine = "uci:stockfish:depth=2"
    arena("match", "chess", f"a={engine}", f"b={engine}", "--games", 20, "--seed", 1)
    start("export", "last", "--format", "pgn", "--out", path).wait()
    text, copies = path.read_text(), 0
    with path.open("w") as file:
        while file.tell() < flags.megabytes * 10**6:
            file.write(re.sub(r'(?<=\[Round ")', f"{(copies := copies + 1)}00", text))

    for name, first in [("the first", 0), ("one a tenth into them", copies)]:
        began = time.perf_counter()
        process = start("replay", path, "--set", first, stdout=subprocess.PIPE)
        line = process.stdout.readline()
        seconds = time.perf_counter() - began
        assert line.startswith(b"Set")
        with open(f"/proc/{process.pid}/status") as status:  # noqa: PTH123
            megabytes = int(re.findall(r"VmHWM:\s*(\d+)", status.read())[0]) / 1000
        process.kill()
        process.communicate()
        print(
            f"Of {20 * copies:,} games, showing {name}: {seconds:.1f} s, {megabytes:.0f} MB",
            flush=True,
        )
    began = time.perf_counter()
    with path.open() as file:
        while chess.pgn.read_headers(file) is not None:
            pass
    print(f"python-chess reads their tags in {time.perf_counter() - began:.1f} s")


if __name__ == "__main__":
    main()
