import pytest

from arena.runs import trust
from protocol.errors import ArenaError
from tests.support import local_arena


async def test_someone_elses_recipe_is_not_followed_unasked():
    mine, theirs = {"bots": ["exec:./mine"]}, {"bots": ["exec:./theirs"]}
    async with local_arena() as place:
        stranger = await place.connect()
        trust.remember(mine)
        for client, recipe in [(place.client, mine), (stranger, theirs)]:
            run = (await client.open_run("tuning", recipe=recipe)).run
            await client.save_run(run.id, {}, status="stopped")
        stored = [(await place.client.run(run_id)).recipe for run_id in (1, 2)]
    for remote in (True, False):
        trust.vet(stored[0], 1, remote=remote)
        with pytest.raises(ArenaError, match=r"(?s)exec:./theirs.*--trust"):
            trust.vet(stored[1], 2, remote=remote)
