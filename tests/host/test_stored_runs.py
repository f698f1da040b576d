from contextlib import aclosing

import pytest

from protocol.errors import ArenaError
from protocol.messages import SERVED
from protocol.records import GameSpec
from tests.support import local_arena, match_of


async def test_resuming_replaces_the_recipe_unless_none_is_given():
    async with local_arena() as place:
        client, match = place.client, match_of("kuhn", "a", "a", sets=2)
        await place.bot("a")
        await client.play(match, recipe={"first": 1})
        await client.open_run("own", recipe={"first": 1})
        for recipe in ({"second": 2}, {}):
            await client.save_run(2, {}, status="stopped")
            await client.play(match, resume=1, recipe=recipe)
            opened = await client.open_run("own", resume=2, recipe=recipe)
            stored = [(await client.run(each)).recipe for each in (1, 2)]
            assert [*stored, opened.recipe] == [{"second": 2, SERVED: True}] * 3


async def test_a_listed_run_has_only_the_options_that_bots_are_shown():
    async with local_arena() as place:
        for name in ("loa", "unknown"):
            await place.client.open_run("own", game=GameSpec(name, {"random_moves": 3}))
        assert [run.game.options for run in await place.client.runs()] == [{"random_moves": 3}, {}]


async def test_only_a_scheduler_deletes_and_spectators_then_lose_the_run():
    async with local_arena() as place:
        await place.bot("a")
        for _ in range(2):
            await place.play(match_of("kuhn", "a", "a", sets=2))
        spectator = await place.connect("spectator")
        with pytest.raises(ArenaError, match="only a scheduler"):
            await spectator.delete([1])
        assert [run.id for run in await place.client.delete([1])] == [1]
        async with aclosing(spectator.watch()) as feeds:
            assert [run.id for run in (await anext(feeds)).runs] == [2]
