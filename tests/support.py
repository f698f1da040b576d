"""A real arena on loopback, with bots that speak raw JSON so that tests can misbehave."""

import asyncio
import json
import math
import random
import subprocess
import sys
import time
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from pathlib import Path

import msgspec
import psutil
import pytest
from websockets.asyncio.client import connect as open_socket
from websockets.exceptions import ConnectionClosed

from arena.host.limits import Limits
from arena.host.server import hosting
from arena.store.database import MEMORY
from protocol.client import connect
from protocol.owner_keys import find_key
from protocol.records import Entrant, GameSpec, MatchSpec, MatchSummary, Run, Standing

ARENA = [sys.executable, "-P", "-m", "arena"]
FIXTURES = Path(__file__).parent / "fixtures"
DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")


def holds(actual, recorded):
    """Later releases may add fields. A recorded "*" stands for any value, such as a time."""
    if isinstance(recorded, dict):
        return all(key in actual and holds(actual[key], value) for key, value in recorded.items())
    if isinstance(recorded, list):
        return len(actual) == len(recorded) and all(map(holds, actual, recorded))
    if isinstance(recorded, float) and isinstance(actual, float):
        return math.isclose(actual, recorded, rel_tol=1e-12)  # sum() rounds less from Python 3.12.
    return recorded in ("*", actual)


def seeded(turn):
    """Play at random, but as the turn's seed dictates."""
    return random.Random(f"{turn['seed']} {turn['decision']}").choice(turn["legal"])


def calling(turn):
    return "call"


def match_of(game, *bots, sets=20, seed="1", **more):
    return MatchSpec(GameSpec(game), [Entrant(bot) for bot in bots], sets, seed=seed, **more)


def finished_match(number, game, names, sets=1):
    """Return a stored match, as far as the writers of formats read it."""
    bots = [Standing(name, 0.0, None, 0) for name in names]
    games = sets * len(bots)
    summary = MatchSummary(game.name, games, sets, sets, "duplicate", "", 0, 0, True, "", bots)
    return Run(number, "match", "", "finished", 0, msgspec.to_builtins(summary), game)


class RawBot:
    """Its policy returns an action, a whole answer, or None for silence; it may be async."""

    def __init__(self, socket, policy):
        self.socket, self.policy = socket, policy
        self.frames = []

    @property
    def turns(self):
        return [turn for frame in self.frames for turn in frame.get("turns", ())]

    async def play(self):
        with suppress(ConnectionClosed):
            async for text in self.socket:
                self.frames.append(frame := json.loads(text))
                answers = []
                for turn in frame.get("turns", ()):
                    if asyncio.iscoroutine(action := self.policy(turn)):
                        action = await action
                    if action is not None:
                        fields = action if isinstance(action, dict) else {"action": action}
                        answers.append({"id": turn["id"], **fields})
                if answers:
                    await self.send(type="answers", answers=answers)

    async def send(self, **frame):
        await self.socket.send(json.dumps(frame))


class LocalArena:
    def __init__(self, url, stack):
        self.url, self.stack = url, stack
        self.client = None

    async def hello(self, **fields):
        """Return a socket and the arena's first frame."""
        socket = await self.stack.enter_async_context(open_socket(self.url, proxy=None))
        fields.setdefault("owner_key", find_key(socket.remote_address))
        await socket.send(json.dumps({"type": "hello", "version": 1, **fields}))
        return socket, json.loads(await socket.recv())

    async def bot(self, name, policy=seeded, **fields):
        socket, welcome = await self.hello(name=name, **fields)
        assert welcome["type"] == "welcome", welcome
        bot = RawBot(socket, policy)
        self.stack.callback(asyncio.create_task(bot.play()).cancel)
        return bot

    async def connect(self, role="scheduler", **more):
        return await self.stack.enter_async_context(connect(self.url, role, **more))

    async def play(self, match, **more):
        """Return the summary and the stored sets."""
        run = (await self.client.play(match, **more)).run
        return run.summary, [record async for record in self.client.sets(run.id)]


@asynccontextmanager
async def local_arena(db=MEMORY, tokens=None, **limits):
    async with AsyncExitStack() as stack, asyncio.timeout(120):
        url = await stack.enter_async_context(hosting(db, tokens=tokens, limits=Limits(**limits)))
        place = LocalArena(url, stack)
        if tokens is None:
            place.client = await place.connect()
        yield place


async def until(condition):
    while not condition():
        await asyncio.sleep(0.01)


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)
    return found


def start(*arguments, **more):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*ARENA, *map(str, arguments)], **pipes, **more)


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False
