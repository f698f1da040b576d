"""SIGKILL a server and its league at random moments, while entrants submit.

Each submission that was accepted must be kept whole. The league must end with each entrant's last,
keep each version that it said it had entered, and count every set that was stored before a kill.
"""

import argparse
import asyncio
import os
import random
import re
import subprocess
import sys
from collections import Counter
from contextlib import suppress

from arena.host.access import issue_token
from benchmarks.harness import arena, scratch, start
from benchmarks.studies.league_kills import BLUFFER, stored_games
from protocol.client import connect
from protocol.errors import ArenaError

NAMES = "abcd"


async def study(kills: int, seconds: float) -> bool:
    rng, folder, file = random.Random(1), scratch() / "class", scratch() / "tokens"
    tokens = {name: issue_token(file, "bot", name) for name in NAMES}
    teacher = issue_token(file, "scheduler", "teacher")
    league = ["tournament", folder, "--game", "leduc", "--format", "league", "--workers", 1]
    accepted, entered, before = dict[tuple[str, int], bytes](), set[str](), dict[int, int]()

    def serve() -> tuple[subprocess.Popen, str]:
        words = ["serve", "--port", 0, "--tokens", file, "--submissions", folder]
        server = start(*words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        return server, server.stdout.readline().split()[-1]

    async def submit(name: str) -> None:
        code = BLUFFER.replace("0.3", f"{rng.random():.6f}").encode()
        with suppress(ArenaError):
            async with connect(url, "spectator", token=tokens[name]) as client:
                accepted[name, (await client.upload({"bot.py": code}))[-1].number] = code

    async def keep_submitting(name: str) -> None:
        while True:
            await asyncio.sleep(rng.expovariate(0.1))
            await submit(name)

    server, url = serve()
    await asyncio.gather(*map(submit, NAMES))
    arena(*league, "--games", 100)
    entrants = [asyncio.create_task(keep_submitting(name)) for name in NAMES]
    os.environ["ARENA_TOKEN"] = teacher
    for kill in range(kills):
        served = ["--arena", url] * (kill % 2)  # And else on the same store.
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        process = start(*league, "--games", 10**9, "--follow", *served, **pipes)
        await asyncio.sleep(rng.uniform(0.5, seconds))
        before |= stored_games()
        for victim in rng.sample([server, process], 2):
            victim.kill()
            await asyncio.sleep(rng.random())
        entered |= set(re.findall(r"(\S+@\d+) is entered", process.communicate()[1]))
        server.communicate()
        server, url = serve()
    for task in entrants:
        task.cancel()
    server.kill()
    del os.environ["ARENA_TOKEN"]

    result, after = arena(*league, "--games", 1), stored_games()
    server, url = serve()
    states, faults = Counter[str](), Counter[str]()
    for name in NAMES:
        async with connect(url, "spectator", token=tokens[name]) as client:
            own = {each.number: each for each in await client.submissions()}
        for number in (number for whose, number in accepted if whose == name):
            kept = folder / ".submissions" / name / f"{number}-{own[number].digest}" / "bot.py"
            faults["accepted but not kept"] += kept.read_bytes() != accepted[name, number]
            states[own[number].state] += 1
        faults["last ones not playing"] += own[max(own)].state != "playing"
        entered -= {x.label for x in own.values() if x.state in ("playing", "earlier")}
    server.kill()
    faults["entered but lost"] = len(entered)
    faults["games lost"] = sum(max(0, games - after.get(run, 0)) for run, games in before.items())
    faults["games not counted"] = sum(after.values()) - result["games"]
    print(f"{kills} kills of each: {len(accepted)} accepted {dict(states)}")
    print(f"{result['games']:,} games. Faults: {dict(faults)}")
    return any(faults.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=14)
    parser.add_argument("--seconds", type=float, default=50, help="The longest life.")
    options = parser.parse_args()
    os.environ["XDG_DATA_HOME"] = str(scratch() / "data")
    sys.exit(asyncio.run(study(options.kills, options.seconds)))


if __name__ == "__main__":
    main()
