"""A match is played by one version of each bot."""

import asyncio

import pytest

from protocol.errors import ArenaError
from tests.support import local_arena, match_of, until


def versions(summary):
    return [bot["version"] for bot in summary["bots"]]


async def test_a_result_has_the_versions_that_the_bots_state():
    async with local_arena() as place:
        await place.bot("a", bot_version="1f")
        await place.bot("b")
        assert [bot.version for bot in await place.client.bots()] == ["1f", None]
        summary, _ = await place.play(match_of("kuhn", "a", "b"))
        assert versions(summary) == ["1f", None]


@pytest.mark.parametrize(("first", "second"), [("1f", "2e"), ("1f", None), (None, "2e")])
async def test_two_versions_do_not_share_a_name(first, second):
    async with local_arena() as place:
        await place.bot("a", token="t", bot_version=first)
        _, reply = await place.hello(name="a", token="t", bot_version=second)
        assert "A match is played by one version" in reply["message"]
        await place.bot("a", token="t", bot_version=first)


async def test_a_waiting_match_takes_back_only_the_version_that_left():
    async with local_arena() as place:
        silent = await place.bot("a", lambda turn: None, bot_version="1f")
        await place.bot("b")
        playing = asyncio.create_task(place.play(match_of("kuhn", "a", "b")))
        await until(lambda: silent.turns)
        await silent.socket.close()
        _, reply = await place.hello(name="a", bot_version="2e")
        assert "stated version 1f, but this connection states version 2e" in reply["message"]
        await place.bot("a", bot_version="1f")
        assert versions((await playing)[0]) == ["1f", None]


async def test_a_free_name_may_return_as_another_version():
    async with local_arena() as place:
        await (await place.bot("a", bot_version="1f")).socket.close()
        await place.bot("a", bot_version="2e")
        assert [bot.version for bot in await place.client.bots()] == ["2e"]


@pytest.mark.parametrize("version", ["", "a\nb", "x" * 101])
async def test_a_version_is_short_and_printable(version):
    async with local_arena() as place:
        _, reply = await place.hello(name="a", bot_version=version)
        assert "bot_version" in reply["message"]


async def test_a_given_version_is_kept_unless_the_bot_states_another():
    async with local_arena() as place:
        await place.bot("a", bot_version="1f")
        await place.bot("b")
        match = match_of("kuhn", "a", "b")
        match.bots[1].version = "2e"
        assert versions((await place.play(match))[0]) == ["1f", "2e"]
        match.bots[0].version = "3d"
        with pytest.raises(ArenaError, match=r"a is version 3d in this match, .* is version 1f"):
            await place.play(match)


async def test_the_legs_of_an_isolated_bot_have_one_version():
    async with local_arena() as place:
        for name, version in [("a", "1f"), ("a2", "2e"), ("b", None)]:
            await place.bot(name, bot_version=version)
        match = match_of("kuhn", "a", "b")
        match.bots[0].isolated = ["a", "a2"]
        with pytest.raises(ArenaError, match="'a2' is version 2e"):
            await place.play(match)


async def test_a_resumed_match_keeps_its_versions_unless_others_are_given():
    async with local_arena() as place:
        for name, version in [("a", "1f"), ("new", "2e"), ("b", None)]:
            await place.bot(name, bot_version=version)
        run = (await place.client.play(match_of("kuhn", "a", "b"))).run
        more = match_of("kuhn", "new", "b", sets=30)
        with pytest.raises(ArenaError, match="A match is played by one version"):
            await place.play(more, resume=run.id)
        more.bots[0].version = "2e"
        assert versions((await place.play(more, resume=run.id))[0]) == ["2e", None]
        assert (await place.client.run(run.id)).match.bots[0].version == "2e"
