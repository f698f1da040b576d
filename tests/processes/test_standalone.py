import asyncio
import shlex
import sys

import pytest

from arena.host.access import issue_token
from arena.processes import standalone, supervisor
from arena.processes.standalone import keep_connected
from arena.sources.parsing import parse_bot
from protocol import messages as m
from protocol.client import greeted
from protocol.errors import ArenaError
from tests.support import calling, local_arena, match_of, until

HANGS_ONCE = """
import json, os, pathlib, signal
from websockets.sync.client import connect

once = pathlib.Path(__file__ + ".hung")
with connect(os.environ["ARENA_URL"], proxy=None) as socket:
    hello = {"type": "hello", "version": 1, "name": "mine", "token": os.environ["ARENA_TOKEN"]}
    socket.send(json.dumps(hello))
    for frame in socket:
        for turn in json.loads(frame).get("turns", ()):
            if not once.exists():
                once.touch()
                os.kill(os.getpid(), signal.SIGSTOP)
            answer = {"id": turn["id"], "action": "call"}
            socket.send(json.dumps({"type": "answers", "answers": [answer]}))
"""


def keep(spec, url, token="secret"):
    return keep_connected(spec, url, name="mine", token=token, output=lambda data, fd: None)


async def test_a_program_that_hangs_without_exiting_is_restarted(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(supervisor, "POLL_SECONDS", 0.1)
    monkeypatch.setattr(supervisor, "HUNG_SECONDS", 0.5)
    (script := tmp_path / "mine.py").write_text(HANGS_ONCE)
    spec = parse_bot("exec:" + shlex.join([sys.executable, str(script)]))
    async with local_arena(silence_seconds=0.2) as place:
        staying = asyncio.create_task(keep(spec, place.url))
        try:
            await place.bot("other", calling)
            while not await place.client.bots("mine"):
                await asyncio.sleep(0.05)
            summary, _ = await place.play(match_of("kuhn", "mine", "other", sets=5, timeout=1.5))
        finally:
            staying.cancel()
            await asyncio.wait([staying])
    assert (summary["sets"], summary["bots"][0]["forfeit_reasons"]) == (5, {"late": 1})
    assert caplog.text.count("Starting it again") == 1


async def test_a_program_that_is_slow_to_fail_is_not_started_for_ever(monkeypatch, caplog):
    slow = "import time; time.sleep(0.5); raise SystemExit(3)"
    spec = parse_bot("exec:" + shlex.join([sys.executable, "-c", slow]))
    async with local_arena() as place, asyncio.timeout(30):
        with pytest.raises(ArenaError, match="not connected: it exited with status 3"):
            await keep(spec, place.url)
    assert "Starting it again" not in caplog.text


LOADS_SLOWLY = """
import os, socket, sys, time
from urllib.parse import urlsplit
with socket.create_connection(("127.0.0.1", urlsplit(os.environ["ARENA_URL"]).port)):
    time.sleep(0.3)
time.sleep(0.8)
print("loaded")
time.sleep(600)
"""


async def test_another_connection_to_the_port_does_not_get_a_loading_bot_killed(monkeypatch):
    monkeypatch.setattr(supervisor, "POLL_SECONDS", 0.05)
    monkeypatch.setattr(supervisor, "HUNG_SECONDS", 0.1)
    spec = parse_bot("exec:" + shlex.join([sys.executable, "-S", "-c", LOADS_SLOWLY]))
    said = []
    async with local_arena() as place, asyncio.timeout(30):
        await place.bot("other", calling)
        staying = asyncio.create_task(
            keep_connected(spec, place.url, name="x", token="t", output=lambda *o: said.append(o))
        )
        await until(lambda: said or staying.done())
        staying.cancel()
        await asyncio.wait([staying])
    assert said[0][0].startswith(b"loaded")


async def test_a_bots_token_is_told_of_its_own_connections_and_no_others(tmp_path):
    tokens = tmp_path / "tokens"
    mine, other = (issue_token(tokens, "bot", name) for name in ("mine", "other"))
    async with local_arena(tokens=tokens) as place:
        counter = standalone.ConnectionCounter(place.url, mine)
        counting = asyncio.create_task(counter.follow())
        async with greeted(place.url, m.Hello(m.VERSION, token=other)):
            await until(lambda: counter._count is not None)
            async with greeted(place.url, m.Hello(m.VERSION, token=mine)):
                await until(lambda: counter.arrivals)
                assert await counter.count() == 1
        counting.cancel()
        with pytest.raises(ArenaError, match="not a bot token"):
            async with greeted(place.url, m.Hello(m.VERSION, "spectator", "x", own_bots=True)):
                pass


async def test_a_bridge_plays_at_an_arena_over_a_websocket(monkeypatch, caplog):
    monkeypatch.setattr("arena.host.links._hosted", Forgetful())
    calls = "import sys\nfor line in sys.stdin: print('call')"
    spec = parse_bot("stdio:" + shlex.join([sys.executable, "-S", "-c", calls]))
    async with local_arena() as place:
        staying = asyncio.create_task(keep(spec, place.url))
        await place.bot("other", calling)
        await until(lambda: "Connected as remote:mine" in caplog.text)
        summary, _ = await place.play(match_of("kuhn", "mine", "other", sets=5))
        staying.cancel()
        await asyncio.wait([staying])
    assert (summary["sets"], summary["bots"][0]["forfeits"]) == (5, 0)


class Forgetful(dict):
    def get(self, key):
        return None
