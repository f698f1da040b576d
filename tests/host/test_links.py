import asyncio
import json
from contextlib import asynccontextmanager

import pytest

from arena.host.links import MemoryLink, SocketLink, open_link
from protocol.client import MatchFailed
from protocol.errors import ArenaError
from protocol.messages import VERSION, Hello, Turns
from protocol.params import Param
from protocol.turns import Answer, Turn
from tests.support import calling, local_arena, match_of, until

both_ways = pytest.mark.parametrize("kind", [MemoryLink, SocketLink])


def address(place, kind):
    """Any other spelling of the arena's address is taken for an arena elsewhere."""
    return place.url if kind is MemoryLink else f"{place.url}/"


@asynccontextmanager
async def linked(url, name, policy=calling, **fields):
    def on_message(message):
        link.messages.append(message)
        if isinstance(message, Turns) and policy:
            link.send([Answer(turn.id, policy(turn)) for turn in message.turns])

    async with open_link(url, Hello(VERSION, name=name, **fields), on_message) as link:
        link.messages = []
        yield link


async def test_a_bot_gets_the_same_messages_in_memory_as_over_a_socket():
    seen = []
    fields = {"tables": 1, "events": True, "params": {"x": Param(1.0, 0, 2)}}
    for kind in (MemoryLink, SocketLink):
        async with local_arena() as place, linked(address(place, kind), "a", **fields) as link:
            assert type(link) is kind
            await place.bot("b", calling)
            _, sets = await place.play(match_of("holdem", "a", "b", sets=3))
            items = [
                item
                for message in link.messages
                for item in (message.turns if isinstance(message, Turns) else message.events)
            ]
        turns = [(list(each.legal), each.params) for each in items if isinstance(each, Turn)]
        views = [each.view for each in items]
        assert views == json.loads(json.dumps(views))
        seen.append((sets, views, turns))
    assert seen[0] == seen[1]
    assert seen[0][2][0][1] == {"x": 1.0}


async def test_in_memory_the_next_turn_arrives_before_send_returns():
    async with local_arena() as place, linked(place.url, "a", None) as link:
        match = match_of("kuhn", "a", "a", sets=1, pairing="none")
        playing = asyncio.create_task(place.play(match))
        await until(lambda: link.messages)
        for seat in (0, 1):
            (turn,) = link.messages.pop().turns
            assert turn.seat == seat
            turn.view["hole"].clear()  # The bot's own copy.
            link.send([Answer(turn.id, "call")])
        _, (record,) = await playing
    assert all(record.legs[0].deal["hole"])


@both_ways
async def test_an_invitation_names_the_bot_and_a_refusal_says_why(kind):
    async with local_arena() as place:
        invited = await place.client.invite("engine")
        async with linked(address(place, kind), "", token=invited.token) as link:
            assert link.name == "engine"
            with pytest.raises(ArenaError, match="the arena refused: the name 'engine'"):
                await linked(address(place, kind), "engine").__aenter__()
        await link.closed()
        while await place.client.bots():
            await asyncio.sleep(0.01)


@both_ways
async def test_a_hung_bot_is_told_that_it_is_dropped(kind):
    async with (
        local_arena(silence_seconds=0.01, grace_seconds=0) as place,
        linked(address(place, kind), "a", None) as link,
    ):
        with pytest.raises(MatchFailed):
            await place.play(match_of("kuhn", "a", "a", timeout=0.01))
        with pytest.raises(ArenaError, match="stayed silent"):
            await link.closed()


@both_ways
async def test_a_bug_in_a_bridge_closes_its_own_link_alone(kind):
    async with (
        local_arena(grace_seconds=0) as place,
        linked(address(place, kind), "bad", lambda turn: 1 / 0) as bad,
        linked(place.url, "good"),
    ):
        with pytest.raises(MatchFailed, match="bad lost its connection"):
            await place.play(match_of("kuhn", "good", "bad"))
        with pytest.raises(ZeroDivisionError):
            await bad.closed()
        assert (await place.play(match_of("kuhn", "good", "good")))[0]["sets"] == 20


@both_ways
async def test_a_link_ends_with_its_arena(kind):
    async with local_arena() as place:
        opening = linked(address(place, kind), "a")
        link = await opening.__aenter__()
    with pytest.raises(ArenaError, match="the arena"):
        await link.closed()
    await opening.__aexit__(None, None, None)
