from tests.support import calling, local_arena, match_of
from tests.tui.driving import watching


async def test_a_row_of_the_explanation_leads_to_its_example():
    async with local_arena() as place:
        await place.bot("ann", lambda turn: turn["legal"][-1])
        await place.bot("[b]ob", calling)
        await place.play(match_of("kuhn", "ann", "[b]ob", sets=20))
        await place.play(match_of("kuhn", "ann", "[b]ob", pairing="none"))
        async with watching(place.url, 1, paused=True) as tv:
            await tv.sees("set 0 ")
            await tv.press("e")
            await tv.sees("ann raises where [b]ob calls", "sets: 20")
            await tv.press("enter")
            await tv.sees("step 0/", "example")
        async with watching(place.url, 2, paused=True) as tv:
            await tv.sees("set 0 ")
            await tv.press("e")
            await tv.sees("cannot be split")
