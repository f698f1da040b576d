"""Decisions a second of unmodified ACPC players, here and under the ACPC's own dealer.

Give ``--peer`` the folder in which the ACPC's server code has been built, with its ``dealer``
and ``example_player``. Build that dealer to listen on loopback: as published, it listens on
every interface. Both sides play heads-up limit hold'em with one process for each player,
one hand at a time, and record every hand. Neither side's time includes its own start-up.
"""

import argparse
import re
import shlex
import statistics
import subprocess
import time
from pathlib import Path

from benchmarks.harness import measure, scratch

GAME = "holdem.limit.2p.reverse_blinds.game"
TARGET = 0.4


def dealer_rate(peer: Path, hands: int) -> float:
    """Time the dealer from its players' start to its end, and count the actions in its log."""
    name = scratch() / "match"
    command: list[str | Path] = [
        peer / "dealer",
        name,
        peer / GAME,
        str(hands),
        "1",
        "a",
        "b",
        "-q",
    ]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=quiet, text=True) as dealer:
        assert dealer.stdout is not None
        ports = dealer.stdout.readline().split()
        began = time.perf_counter()
        players = [subprocess.Popen([*player(peer), "127.0.0.1", port]) for port in ports]
        dealer.communicate()
        seconds = time.perf_counter() - began
    for each in players:
        each.wait()
    betting = re.findall(r"^STATE:\d+:([fcr/]+):", name.with_suffix(".log").read_text(), re.M)
    return sum(len(text.replace("/", "")) for text in betting) / seconds


def arena_rate(peer: Path, hands: int) -> float:
    bot = "acpc:" + shlex.join(player(peer))
    measured = measure("match", "holdem", bot, bot, "--games", hands, "--workers", 1)
    assert measured.processes <= 3  # The two players, and the reaper that would end them.
    result = measured.result
    assert not any(each["forfeits"] for each in result["bots"])
    return float(result["decisions"] / result["seconds"])


def player(peer: Path) -> list[str]:
    return [str(peer / "example_player"), str(peer / GAME)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, required=True)
    parser.add_argument("--hands", type=int, default=6000)
    parser.add_argument("--runs", type=int, default=7)
    flags = parser.parse_args()
    peer, ratios = flags.peer.resolve(), []
    for _ in range(flags.runs):
        theirs, ours = dealer_rate(peer, flags.hands), arena_rate(peer, flags.hands)
        ratios.append(ours / theirs)
        print(f"  dealer {theirs:,.0f} decisions/s, arena {ours:,.0f}: {ratios[-1]:.2f}")
    print(f"arena over dealer: {statistics.median(ratios):.2f} (target {TARGET})")


if __name__ == "__main__":
    main()
