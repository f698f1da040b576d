import asyncio
import shlex
import sys

import pytest

from arena.launch import supervisor
from arena.launch.spec import parse_bot
from arena.launch.standalone import keep_connected
from protocol.errors import ArenaError
from tests.support import calling, local_arena, match_of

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


async def test_a_program_that_is_slow_to_fail_is_not_started_for_ever(caplog):
    slow = "import time; time.sleep(2.2); raise SystemExit(3)"
    spec = parse_bot("exec:" + shlex.join([sys.executable, "-c", slow]))
    async with local_arena() as place, asyncio.timeout(30):
        with pytest.raises(ArenaError, match="not connected: it exited with status 3"):
            await keep(spec, place.url)
    assert "Starting it again" not in caplog.text
