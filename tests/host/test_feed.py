import asyncio
import json
import socket

import msgspec
from websockets.asyncio.client import connect as open_socket

from protocol.owner_keys import find_key
from tests.support import calling, local_arena, match_of, until


async def test_no_frame_holds_a_card_until_the_whole_set_is_over():
    second_leg = asyncio.Event()

    async def stalling(turn):
        if turn["seat"] == 1:
            await second_leg.wait()
        return "call"

    async with local_arena() as place:
        ann = await place.bot("ann", stalling, tables=1)
        await place.bot("bob", calling)
        playing = asyncio.create_task(place.client.play(match_of("leduc", "ann", "bob", sets=1)))
        await until(lambda: ann.turns and ann.turns[-1]["seat"] == 1)
        spectator = await place.connect("spectator")
        feed = await anext(spectator.watch())
        assert feed.glimpses and b"hole" not in msgspec.json.encode(feed)
        assert [each async for each in spectator.sets(1)] == []
        second_leg.set()
        await playing
        assert len([each async for each in spectator.sets(1)]) == 1


async def test_a_spectator_that_stops_reading_holds_up_nothing_and_then_catches_up(monkeypatch):
    monkeypatch.setattr("arena.host.feed.TICK", 0.001)
    async with local_arena() as place:
        await place.bot("ann", calling, batch=64)
        await place.bot("bob", calling, batch=64)
        line = socket.socket()
        line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        line.connect(("127.0.0.1", int(place.url.rsplit(":")[-1])))
        async with open_socket(place.url, sock=line, max_size=None, proxy=None) as stalled:
            hello = {"type": "hello", "version": 1, "role": "spectator"}
            await stalled.send(json.dumps(hello | {"token": find_key(line.getpeername())}))
            await stalled.recv()
            await stalled.send(json.dumps({"type": "watch", "ref": 1}))
            await stalled.recv()
            stalled.transport.pause_reading()
            await place.client.open_run("bulky")
            for version in range(20):
                await place.client.save_run(1, {"version": version, "ballast": "x" * 2**21})
                await asyncio.sleep(0.01)
            await place.client.save_run(1, {})
            summary, _ = await place.play(match_of("kuhn", "ann", "bob", sets=50))
            assert summary["games"] == 100
            stalled.transport.resume_reading()
            frames = 1
            while "finished" not in await stalled.recv():
                frames += 1
            assert frames < 15, "what it missed was queued"
