"""Refereed decisions a second, and the time that commands take to start.

The peer is the floor for any arena that sends one turn a frame: websockets and JSON between two
processes, with no game at all. The ACPC's C dealer is published at 20,000 decisions a second.
"""

import asyncio
import json
import statistics
import subprocess
import sys
import time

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


def main() -> None:
    match = ["match", "holdem", "caller", "caller", "--games"]
    measure(*match, 100)
    rates = []
    for _ in range(RUNS):
        run = measure(*match, 100_000)
        rates.append(run.result["decisions"] / run.result["seconds"])
        print(f"  {rates[-1]:,.0f} decisions/s; the host stole {run.stolen:.1f} s")
    print(f"holdem caller caller: {statistics.median(rates):,.0f} decisions/s (target 100,000)")
    print(f"bare websockets, a turn a frame: {asyncio.run(bare_round_trips()):,.0f} round trips/s")

    short = statistics.median(measure(*match, 100).seconds for _ in range(5))
    helped = statistics.median(seconds([*ARENA, "--help"]) for _ in range(9))
    empty = statistics.median(seconds([sys.executable, "-c", "import click"]) for _ in range(9))
    print(f"a 100-hand match, start to exit: {short:.2f} s (target 2)")
    print(f"arena --help: {helped:.2f} s (target 0.3); Python importing click alone: {empty:.2f} s")


if __name__ == "__main__":
    main()
