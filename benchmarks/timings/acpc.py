"""Decisions a second of unmodified ACPC players, here and under the ACPC's own dealer.

Give ``--peer`` the folder in which the ACPC's server code has been built, with its ``dealer``
and ``example_player``. Build that dealer to listen on loopback: as published, it listens on
every interface. Both sides play heads-up limit hold'em with one process for each player,
one hand at a time, and record every hand. Neither side's time includes its own start-up.

The second figure is for our own bots, which answer in batches: `holdem caller caller`, timed from
the command's start to its exit.
"""

import argparse
import re
import shlex
import subprocess
import time
from functools import partial
from pathlib import Path

from benchmarks.harness import Footprint, measure, scratch
from benchmarks.ratios import compare

GAME = "holdem.limit.2p.reverse_blinds.game"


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
    flags, used = ["--games", hands, "--workers", 1, "--no-isolate"], Footprint()
    result = measure("match", "holdem", bot, bot, *flags, footprint=used).result
    assert used.processes <= 4  # The two players, the reaper and the idle fork server.
    assert not any(each["forfeits"] for each in result["bots"])
    return float(result["decisions"] / result["seconds"])


def callers_rate(hands: int) -> float:
    measured = measure("match", "holdem", "caller", "caller", "--games", hands)
    return float(measured.result["decisions"] / measured.seconds)


def player(peer: Path) -> list[str]:
    return [str(peer / "example_player"), str(peer / GAME)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, required=True)
    parser.add_argument("--hands", type=int, default=6000)
    parser.add_argument("--caller-hands", type=int, nargs="+", default=[20_000, 100_000])
    parser.add_argument("--rounds", type=int, default=5)
    flags = parser.parse_args()
    peer = flags.peer.resolve()
    jobs = {"ACPC players": partial(arena_rate, peer, flags.hands)}
    jobs |= {f"{n:,} hands of callers": partial(callers_rate, n) for n in flags.caller_hands}
    callers_rate(100)
    for name, ours in jobs.items():
        ratio = compare(ours, partial(dealer_rate, peer, flags.hands), flags.rounds)
        print(f"{name}: decisions a second, over the dealer's: {ratio}", flush=True)


if __name__ == "__main__":
    main()
