"""Refereed decisions a second, and the time that commands take to start.

The peer is the floor for any arena that sends one turn a frame: websockets and JSON between two
processes, with no game at all.

With --peer EXECUTABLE, it only compares the refereeing with that of another `arena`, such as an
earlier release.
"""

import argparse
import asyncio
import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial

import psutil
from websockets.asyncio.server import ServerConnection, serve

from benchmarks.harness import ARENA, measure
from benchmarks.ratios import compare

ECHO = """
import json, sys
from websockets.sync.client import connect
with connect(sys.argv[1], compression=None, proxy=None) as socket:
    for frame in socket:
        socket.send(json.dumps({"id": json.loads(frame)["id"], "action": "call"}))
"""
ROUND_TRIPS = 5000
MATCH = ["match", "holdem", "caller", "caller", "--games"]
IMPORT_CLICK = [sys.executable, "-c", "import click"]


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


def own_cpu_seconds(arena: list[str], games: int, *flags: str) -> float:
    """Return the CPU time of a match's command, which referees, without that of its bots."""
    with tempfile.TemporaryDirectory() as folder:
        command = [*arena, *MATCH, str(games), *flags, "--json", "--db", f"{folder}/arena.db"]
        process = psutil.Popen(command, stdout=subprocess.DEVNULL)
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
        times = process.cpu_times()
        if process.wait():
            raise subprocess.CalledProcessError(process.returncode, command)
    return times.user + times.system


def decisions_a_second() -> float:
    result = measure(*MATCH, 40_000).result
    return float(result["decisions"] / result["seconds"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", metavar="EXECUTABLE")
    parser.add_argument("--rounds", type=int, default=7)
    flags = parser.parse_args()
    measure(*MATCH, 100)
    if flags.peer:
        own_cpu_seconds([flags.peer], 100)
        ours = partial(own_cpu_seconds, ARENA, 100_000, "--referees", "1")
        ratio = compare(ours, partial(own_cpu_seconds, [flags.peer], 100_000), flags.rounds)
        print(f"Processor time, over the peer's: {ratio}")
        return
    ratio = compare(decisions_a_second, lambda: asyncio.run(bare_round_trips()), flags.rounds)
    print(f"Decisions a second, over bare websockets': {ratio}")
    starts = {
        "A match of 100 hands": lambda: measure(*MATCH, 100).seconds,
        "arena --help": lambda: seconds([*ARENA, "--help"]),
    }
    for name, command in starts.items():
        ratio = compare(command, partial(seconds, IMPORT_CLICK), flags.rounds)
        print(f"{name}, in times as long as Python takes to import click: {ratio}")


if __name__ == "__main__":
    main()
