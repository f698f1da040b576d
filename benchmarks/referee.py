"""Refereed decisions a second, and the time that commands take to start.

The peer is the floor for any arena that sends one turn a frame: websockets and JSON between two
processes, with no game at all. The ACPC's C dealer is published at 20,000 decisions a second.

With --peer EXECUTABLE, it only compares the refereeing with that of another `arena`, such as an
earlier release. The two take turns, so that a noisy machine slows both alike.
"""

import argparse
import asyncio
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time

import psutil
from websockets.asyncio.server import ServerConnection, serve

from benchmarks.harness import ARENA, measure

ECHO = """
import json, sys
from websockets.sync.client import connect
with connect(sys.argv[1], compression=None, proxy=None) as socket:
    for frame in socket:
        socket.send(json.dumps({"id": json.loads(frame)["id"], "action": "call"}))
"""
ROUND_TRIPS = 20_000
RUNS = 9
MATCH = ["match", "holdem", "caller", "caller", "--games"]


async def bare_round_trips() -> float:
    rate: asyncio.Future[float] = asyncio.Future()

    async def ask(socket: ServerConnection) -> None:
        began = time.perf_counter()
        for number in range(ROUND_TRIPS):
            await socket.send(json.dumps({"id": number, "legal": ["call", "raise"]}))
            json.loads(await socket.recv())
        rate.set_result(ROUND_TRIPS / (time.perf_counter() - began))

    async with serve(ask, "127.0.0.1", 0, compression=None) as server:
        port = next(iter(server.sockets)).getsockname()[1]
        echo = await asyncio.create_subprocess_exec(
            sys.executable, "-c", ECHO, f"ws://127.0.0.1:{port}"
        )
        await echo.wait()
        return await rate


def seconds(command: list[str]) -> float:
    began = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def own_cpu_seconds(arena: list[str], games: int) -> float:
    """Return the CPU time of a match's command, which referees, without that of its bots."""
    with tempfile.TemporaryDirectory() as folder:
        command = [*arena, *MATCH, str(games), "--json", "--db", f"{folder}/arena.db"]
        process = psutil.Popen(command, stdout=subprocess.DEVNULL)
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
        times = process.cpu_times()
        if process.wait():
            raise subprocess.CalledProcessError(process.returncode, command)
    return times.user + times.system


def compare(peer: str, pairs: int) -> None:
    arenas = [ARENA, [peer]]
    for arena in arenas:
        own_cpu_seconds(arena, 100)
    ratios = []
    for pair in range(pairs):
        cpu = {side: own_cpu_seconds(arenas[side], 100_000) for side in (pair % 2, 1 - pair % 2)}
        ratios.append(cpu[0] / cpu[1])
        print(f"  {cpu[0]:.2f} s of CPU, and the peer {cpu[1]:.2f} s")
    print(
        f"CPU time over the peer's: {statistics.median(ratios):.3f} "
        f"(median of {pairs}, from {min(ratios):.3f} to {max(ratios):.3f}; target 1 or less)"
    )


def main() -> None:
    measure(*MATCH, 100)
    rates = []
    for _ in range(RUNS):
        run = measure(*MATCH, 100_000)
        rates.append(run.result["decisions"] / run.result["seconds"])
        print(f"  {rates[-1]:,.0f} decisions/s; the host stole {run.stolen:.1f} s")
    print(f"holdem caller caller: {statistics.median(rates):,.0f} decisions/s (target 100,000)")
    print(f"bare websockets, a turn a frame: {asyncio.run(bare_round_trips()):,.0f} round trips/s")

    short = statistics.median(measure(*MATCH, 100).seconds for _ in range(5))
    helped = statistics.median(seconds([*ARENA, "--help"]) for _ in range(9))
    empty = statistics.median(seconds([sys.executable, "-c", "import click"]) for _ in range(9))
    print(f"a 100-hand match, start to exit: {short:.2f} s (target 2)")
    print(f"arena --help: {helped:.2f} s (target 0.3); Python importing click alone: {empty:.2f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", metavar="EXECUTABLE")
    parser.add_argument("--pairs", type=int, default=7)
    flags = parser.parse_args()
    if flags.peer:
        compare(flags.peer, flags.pairs)
    else:
        main()
