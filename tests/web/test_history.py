import asyncio

import pytest

from arena.runs.match.highlights import find_highlights
from arena.stats.scoring import score_set
from arena.web.history import Histories
from arena.web.readers import Reader
from protocol.records import Stop
from tests.support import calling, local_arena, match_of, wait_for


@pytest.mark.parametrize("stop", [None, Stop("payoff", 0, 0.01)])
async def test_a_spectator_gets_the_schedulers_curves_and_the_biggest_wins(stop):
    async with local_arena() as place:
        await place.bot("a")
        await place.bot("b", calling)
        _, sets = await place.play(match_of("kuhn", "a", "b", sets=60, stop=stop))
        own, told = [
            await find_highlights(client, await client.run())
            for client in (place.client, await place.connect("spectator"))
        ]
    assert told.charts() == own.charts() and len(told.charts()) == 1 + bool(stop)
    scores = {record.number: score_set(record).scores for record in sets}
    wins = [
        sorted((n for n in scores if scores[n][bot] > 0), key=lambda n: -scores[n][bot])[:5]
        for bot in (0, 1)
    ]
    assert told.extremes()[0].examples == wins[0] + wins[1] and all(wins)


async def test_parts_that_are_ready_only_after_their_askers_loop_has_closed_are_kept():
    async with local_arena() as place:
        await place.bot("a")
        await place.bot("b", calling)
        await place.play(match_of("kuhn", "a", "b", sets=20))
        histories, run = Histories(), (await place.client.run()).run

        async def ask():
            return histories.latest(Reader(place.url, None), run)

        made = await asyncio.to_thread(wait_for, lambda: asyncio.run(ask()), 60)
    assert made.charts and not any("not shown" in note for note in made.notes)
