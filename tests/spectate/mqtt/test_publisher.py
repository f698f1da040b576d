import asyncio
import re
import socket
import subprocess

import pytest
import trustme

from arena.spectate.mirror import ArenaMirror
from arena.spectate.mqtt.broker import read_broker
from arena.spectate.mqtt.loop_thread import LoopThread
from arena.spectate.mqtt.publisher import Publisher, publishing
from arena.spectate.mqtt.subscriber import BrokerMirror
from protocol.errors import ArenaError
from protocol.records import GameSpec
from tests.support import calling, local_arena, match_of, start, until
from tests.tui.driving import HOSTILE, SHOWN, watching

OFFLINE = ("arena/status", {"version": 1, "online": False, "running": []})
ONLINE = ("arena/status", {"version": 1, "online": True, "running": []})
WARNED = {"games": 5, "warnings": ["Mind this."]}


async def play(place, **more):
    if not await place.client.bots():
        await place.bot("+/#", calling, batch=64)
        await place.bot("bob", batch=64)
    match = match_of("leduc", "+/#", "bob")
    match.bots[0].label = HOSTILE
    return (await place.client.play(match, **more)).run


async def test_results_are_published_on_fixed_topics_and_retained(mosquitto):
    mosquitto.start()
    async with local_arena() as place, mosquitto.listening() as heard:
        async with publishing(place.url, mosquitto.url):
            run = await play(place)
            await place.client.open_run("tuning")
            await place.client.save_run(2, WARNED, step={"n": 1}, status="finished")
        await until(lambda: OFFLINE in heard)
        assert [body["id"] for topic, body in heard if topic == "arena/results"] == [1, 2]
        assert dict(heard)["arena/results"]["summary"] == WARNED
        for topic, _ in heard:
            assert re.fullmatch(r"arena/(status|bots|results|runs/[12]/[a-z]+)", topic)
    async with mosquitto.listening() as later, asyncio.timeout(60):
        await until(
            lambda: OFFLINE in later and len([t for t, _ in later if "history" not in t]) == 5
        )
        await until(lambda: "arena/runs/2/history" in dict(later))
    retained = dict(later)
    assert retained["arena/runs/1/summary"]["summary"] == run.summary
    assert retained["arena/runs/1/summary"]["summary"]["warnings"] == run.summary["warnings"]
    assert retained["arena/runs/2/summary"]["summary"] == WARNED
    assert retained["arena/runs/1/glimpse"]["latest"]["number"] == 19
    assert retained["arena/runs/2/history"] == [{"n": 1}]
    assert [bot["name"] for bot in retained["arena/bots"]] == ["+/#", "bob"]


async def test_no_card_is_published_before_its_set_or_its_tournament_is_over(mosquitto):
    mosquitto.start()

    def has(part, run):
        return any(topic == f"arena/runs/{run}/{part}" and body for topic, body in heard)

    async with (
        local_arena() as place,
        mosquitto.listening() as heard,
        publishing(place.url, mosquitto.url),
    ):
        await place.client.open_run("tournament", game=GameSpec("leduc"))
        await play(place, parent=1)
        slow = await place.bot("slow", lambda turn: None if turn["seat"] else "call", tables=1)
        unfinished = asyncio.create_task(place.client.play(match_of("leduc", "slow", "+/#")))
        await until(lambda: any(turn["seat"] for turn in slow.turns))
        await place.client.open_run("marker")
        await until(lambda: has("summary", 2) and has("glimpse", 3) and has("summary", 4))
        assert "hole" not in str(heard)
        await place.client.save_run(1, {}, status="finished")
        await until(lambda: has("glimpse", 2) and "hole" in str(heard))
        unfinished.cancel()


async def test_play_goes_on_without_a_broker_and_both_ends_catch_up(mosquitto, caplog):
    async with local_arena() as place, publishing(place.url, mosquitto.url):
        assert (await play(place)).status == "finished"
        await until(lambda: "Play goes on" in caplog.text)
        mosquitto.start()
        mirror = BrokerMirror(read_broker(mosquitto.url))
        async with mirror.following():
            await until(lambda: 1 in mirror.runs)
            mosquitto.stop()
            await until(lambda: "cannot reach" in (mirror.trouble or ""))
            run = await play(place)
            mosquitto.start()
            await until(lambda: mirror.runs.get(2) == run and mirror.trouble is None)
        async with mosquitto.listening() as heard:  # What the broker forgot is there again.
            await until(lambda: "arena/runs/1/summary" in dict(heard))


async def test_a_broker_that_never_answers_holds_up_neither_play_nor_the_end(monkeypatch, caplog):
    monkeypatch.setattr("arena.spectate.mqtt.publisher.FLUSH_SECONDS", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"mqtts://127.0.0.1:{silent.getsockname()[1]}"
        async with local_arena() as place, publishing(place.url, address):
            assert (await play(place)).status == "finished"
    assert "the last results did not reach the broker" in caplog.text


async def test_a_killed_arena_leaves_its_will(mosquitto):
    mosquitto.start()
    async with mosquitto.listening() as heard, asyncio.timeout(120):
        with start("serve", "--port", 0, "--mqtt", mosquitto.url) as server:
            try:
                await until(lambda: ONLINE in heard)
            finally:
                server.kill()
        await until(lambda: heard[-1] == OFFLINE)


async def copy_bytes(reader, writer):
    while data := await reader.read(2**16):
        writer.write(data)


async def test_the_will_of_a_dropped_connection_does_not_mark_a_live_arena_offline(mosquitto):
    mosquitto.start()
    links = []

    async def relay(reader, near):
        answers, far = await asyncio.open_connection("127.0.0.1", mosquitto.port)
        links.append((near, far))
        await asyncio.gather(copy_bytes(reader, far), copy_bytes(answers, near))

    async with (
        await asyncio.start_server(relay, "127.0.0.1", 0) as server,
        local_arena() as place,
        mosquitto.listening() as heard,
    ):
        async with publishing(place.url, f"mqtt://127.0.0.1:{server.sockets[0].getsockname()[1]}"):
            await until(lambda: ONLINE in heard)
            near, far = links[0]
            near.close()  # The publisher notices at once, and the broker only later.
            await until(lambda: heard.count(ONLINE) == 2)
            far.close()
            await place.bot("marker")
            await until(lambda: "marker" in str(heard))
            assert dict(heard)["arena/status"] == ONLINE[1]
        for link in links[1]:
            link.close()


async def test_a_publisher_that_is_cut_short_still_goes_offline(mosquitto):
    mosquitto.start()
    async with local_arena() as place, mosquitto.listening() as heard:
        publisher = Publisher(ArenaMirror(place.url), read_broker(mosquitto.url))
        thread = LoopThread(lambda closing: publisher.run(asyncio.Event()))
        await until(lambda: ONLINE in heard)
        await thread.finish(0)
        await until(lambda: heard[-1] == OFFLINE)


async def test_a_refused_subscription_is_named():
    async def refuse(reader, writer):
        await reader.read(2**16)
        writer.write(b"\x20\x02\x00\x00")  # CONNACK
        request = await reader.read(2**16)
        writer.write(b"\x90\x03" + request[2:4] + b"\x80")  # SUBACK
        await reader.read(2**16)
        writer.close()

    async with await asyncio.start_server(refuse, "127.0.0.1", 0) as server:
        broker = read_broker(f"mqtt://127.0.0.1:{server.sockets[0].getsockname()[1]}")
        with pytest.raises(ArenaError, match="does not let this user read arena/#"):
            await asyncio.wait_for(BrokerMirror(broker).follow(), 60)


async def test_password_and_tls(mosquitto, tmp_path, monkeypatch, caplog):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
        tmp_path / "it.pem"
    )
    subprocess.run(
        ["mosquitto_passwd", "-c", "-b", tmp_path / "users", "me", "se/cret"], check=True
    )
    files = {"certfile": "it.pem", "keyfile": "it.pem", "password_file": "users"}
    mosquitto.start(*(f"{key} {tmp_path / name}" for key, name in files.items()))
    untrusting = f"mqtts://me@127.0.0.1:{mosquitto.port}/club"
    url = f"{untrusting}?ca={tmp_path / 'ca.pem'}"
    for address, cause in ((untrusting, "names its authority"), (url, "refused the user name")):
        with pytest.raises(ArenaError, match=cause):
            await BrokerMirror(read_broker(address)).follow()
    async with local_arena() as place:
        async with publishing(place.url, url.replace("me@", "me:wrong-word@")):
            run = await play(place)
        warnings = caplog.text
        assert "did not reach" in warnings and "wrong-word" not in warnings
        monkeypatch.setenv("ARENA_MQTT_PASSWORD", "se/cret")
        mirror = BrokerMirror(read_broker(url))
        async with publishing(place.url, url), mirror.following():
            await until(lambda: mirror.runs.get(1) == run)


async def test_the_interface_spectates_from_the_broker_alone(mosquitto):
    mosquitto.start()
    async with local_arena() as place, publishing(place.url, mosquitto.url):
        await play(place)
        await place.client.open_run("tuning", title="cut short")
    async with watching(BrokerMirror(read_broker(mosquitto.url))) as tv:
        await tv.sees("The arena is offline", "cut short", "■", "leduc")
        await tv.press("down", "enter")
        await tv.sees("Match 1", SHOWN[:9], "Leg 2/2", "set 19", "antes/hand")


async def test_no_absolute_path_is_published(mosquitto):
    mosquitto.start()
    async with local_arena() as place, mosquitto.listening() as heard:
        async with publishing(place.url, mosquitto.url):
            await place.client.open_run("own", title="/home/jo/class/a.py")
            summary = {"/home/jo/a.py": ["no file '/home/jo/w.bin'"]}
            await place.client.save_run(1, summary, step=summary, status="finished")
        await until(lambda: OFFLINE in heard)
    assert "w.bin" in str(heard) and "/home" not in str(heard)
