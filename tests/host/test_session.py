import asyncio
import json
import time

import pytest

from arena.store.database import Store
from protocol.client import connect
from protocol.errors import ArenaError
from protocol.turns import Turn
from tests.support import calling, local_arena, match_of, seeded, until


async def test_a_stopped_match_keeps_its_sets_and_resumes_to_the_same_result():
    match = match_of("leduc", "a", "b", sets=50)
    async with local_arena() as place:
        held = []

        def holding_one(turn):
            if len(bot.turns) > 40 and not held:
                return held.append(turn)
            return seeded(turn)

        bot = await place.bot("a", holding_one, batch=8)
        await place.bot("b", calling, batch=8)
        playing = asyncio.create_task(place.client.play(match))
        await until(lambda: len(bot.turns) > 150)
        playing.cancel()
        await asyncio.wait([playing])
        while (stopped := (await place.client.run()).run).status == "running":
            await asyncio.sleep(0.01)
        numbers = [record.number async for record in place.client.sets(stopped.id)]
        assert stopped.status == "stopped"
        assert stopped.summary["sets"] == len(numbers) <= numbers[-1]  # Those past a gap too.

        resumed, straight = await place.play(match, resume=stopped.id), await place.play(match)
    assert resumed[1] == straight[1]
    assert resumed[0]["bots"] == straight[0]["bots"]


async def test_matches_and_runs_stop_when_their_scheduler_goes():
    async with local_arena() as place:
        bot = await place.bot("a")
        async with connect(place.url) as leaver:
            parent = (await leaver.open_run("tuning")).run.id
            endless = match_of("kuhn", "a", "a", sets=10**9)
            playing = asyncio.create_task(leaver.play(endless, parent=parent))
            await until(lambda: bot.turns)
        with pytest.raises(ArenaError, match="lost the connection"):
            await playing
        while (await place.client.run(parent)).run.status == "running":
            await asyncio.sleep(0.01)
        assert [run.status for run in await place.client.runs(parent=parent)] == ["stopped"]


async def test_a_running_matchs_seed_is_shown_to_its_scheduler_alone():
    async with local_arena() as place:
        bot = await place.bot("a", lambda turn: None)
        other, spectator = await place.connect(), await place.connect("spectator")
        playing = asyncio.create_task(place.client.play(match_of("kuhn", "a", "a", seed=None)))
        await until(lambda: bot.turns)
        seed = (await place.client.run()).match.seed
        assert int(seed) > 2**64
        for client in (other, spectator):
            seen = [await client.run(), await client.runs(), await anext(client.watch())]
            assert seed not in repr(seen)
        with pytest.raises(ArenaError, match="still running"):
            await other.play(match_of("kuhn", "a", "a"), resume=1)
        playing.cancel()


async def test_the_cards_of_a_running_tournament_are_sealed():
    async with local_arena() as place:
        await place.bot("a")
        spectator = await place.connect("spectator")
        parent = (await place.client.open_run("tournament")).run.id
        _, sets = await place.play(match_of("kuhn", "a", "a"), parent=parent)
        with pytest.raises(ArenaError, match="same deals"):
            await anext(spectator.sets(parent + 1))
        assert (await (await place.connect()).run(parent + 1)).match is None
        with pytest.raises(ArenaError, match="not open on this connection"):
            await (await place.connect()).play(match_of("kuhn", "a", "a"), resume=parent + 1)
        await place.client.save_run(parent, {}, status="finished")
        assert [record async for record in spectator.sets(parent + 1)] == sets


async def test_a_driven_run_keeps_its_steps_and_checkpoint():
    async with local_arena() as place:
        client = place.client
        run = (await client.open_run("tuning", title="t", recipe={"a": 1})).run.id
        for step in range(150):
            await client.save_run(run, {"at": step}, step={"n": step}, state={"theta": step})
        with pytest.raises(ArenaError, match="not open on this connection"):
            await (await place.connect()).save_run(run, {})
        await client.save_run(run, {"at": 150}, status="stopped")
        detail = await client.open_run("tuning", resume=run)
        assert (detail.state, detail.run.summary) == ({"theta": 149}, {"at": 150})
        assert await client.steps(run) == [{"n": step} for step in range(150)]


async def test_a_probe_returns_answers_in_order_with_defaults_filled_in():
    async with local_arena() as place:
        params = {"x": {"default": 1, "low": 0, "high": 9, "integer": True}}
        await place.bot("a", lambda t: None if t["seed"] else str(t["params"]["x"]), params=params)
        turns = [
            Turn(70 + n, "kuhn", n, 0, {}, ["call"], values, seed, 0)
            for n, (values, seed) in enumerate([({"x": 5}, 0), ({}, 0), ({}, 1)])
        ]
        answers = await place.client.probe("a", turns, timeout=0.5)
    assert [(answer.id, answer.action) for answer in answers] == [(70, "5"), (71, "1"), (72, "")]
    assert "late" in answers[2].error


async def test_delegated_sets_are_counted_once_and_checked():
    match = match_of("kuhn", "a", "a")
    async with local_arena() as place:
        await place.bot("a")
        _, sets = await place.play(match)

        async def shuffled(spec, first):
            yield sets[10:]
            yield sets

        async def lopsided(spec, first):
            sets[0].legs.pop()
            yield sets

        assert (await place.play(match, delegate=shuffled))[1] == sets
        with pytest.raises(ArenaError, match="does not fit"):
            await place.play(match, delegate=lopsided)


async def test_a_match_that_the_store_failed_can_be_resumed_at_the_same_arena(monkeypatch):
    def full(*_):
        raise ArenaError("the disk is full")

    match = match_of("kuhn", "a", "a")
    async with local_arena() as place:
        await place.bot("a")
        with monkeypatch.context() as patch:
            patch.setattr(Store, "save", full)
            with pytest.raises(ArenaError, match="disk is full"):
                await place.play(match)
        assert len((await place.play(match, resume=1))[1]) == 20


async def test_an_unknown_request_is_refused_and_the_connection_goes_on():
    async with local_arena() as place:
        socket, _ = await place.hello(role="spectator")
        for ref, kind, reply in [(1, "dance", "error"), (2, "list_bots", "bots")]:
            await socket.send(json.dumps({"type": kind, "ref": ref}))
            assert json.loads(await socket.recv()).items() >= {"type": reply, "ref": ref}.items()


async def test_a_match_waits_for_a_game_that_is_slow_to_prepare(monkeypatch):
    monkeypatch.setattr("protocol.client.REPLY_TIMEOUT", 0.0)
    monkeypatch.setattr("arena.games.base.Game.prepare", lambda game: time.sleep(0.05))
    async with local_arena() as arena:
        await arena.bot("a", calling)
        assert (await arena.client.play(match_of("kuhn", "a", "a"))).run.status == "finished"
