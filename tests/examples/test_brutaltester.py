import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import arena

ADAPTER = Path(__file__).parents[2] / "examples" / "referees" / "brutaltester_referee.py"
REFEREE = """
seed, seats, bids = input().split()[1], range(int(input().split()[1])), {}
for seat in seats:
    print(f"###Input {seat}\\n{seed}\\n{'x' * 100_000}\\n###Output {seat} 2", flush=True)
    assert input() == seed
    bids.setdefault(int(input()), []).append(str(seat))
print("###End", *("".join(bids[bid]) for bid in sorted(bids, reverse=True)))
"""


def python(code):
    return shlex.join([sys.executable, "-S", "-c", code])


def bidding(bid):
    return python(f"print(input()); input(); print({bid})")


@pytest.mark.parametrize(
    ("bots", "ranks", "errors"),
    [
        ([bidding(1), bidding(5), bidding(1)], [1, 0, 1], None),
        ([bidding(1), python("1 / 0")], [0, 1], [0, 1]),
        ([python("import time; time.sleep(99)"), bidding(1)], [1, 0], [1, 0]),
    ],
)
def test_ties_crashes_and_silence(bots, ranks, errors):
    seconds = "0.1" if errors == [1, 0] else "60"
    command = [sys.executable, ADAPTER, python(REFEREE), *bots, "--seed=7", "--seconds", seconds]
    done = subprocess.run(command, capture_output=True, check=True)
    assert [json.loads(done.stdout).get(key) for key in ("ranks", "errors")] == [ranks, errors]


def test_a_match_with_a_referee_that_reads_no_seed(tmp_path):
    (file := tmp_path / "old.py").write_text(
        REFEREE.replace("input().split()[1], range", '"7", range')
    )
    adapter = shlex.join([sys.executable, str(ADAPTER), shlex.join([sys.executable, str(file)])])
    bots = f"high={bidding(2)}", f"low={bidding(1)}"
    result = arena.match(f"referee:{adapter} {{players}}", *bots, games=2)
    assert [bot.mean for bot in result.bots] == [1, 0]
