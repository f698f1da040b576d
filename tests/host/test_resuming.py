import pytest

from arena.host.resuming import resumed_specs
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.records import GameSpec, Stop
from tests.support import calling, finished_match, local_arena, match_of


async def test_an_extended_match_equals_one_that_was_that_long_but_for_its_intervals():
    async with local_arena() as place:
        await place.bot("a")
        await place.bot("b", calling)
        await place.play(match_of("leduc", "a", "b", sets=15))
        await place.play(match_of("leduc", "a", "b", sets=15), resume=1)
        extended = await place.play(match_of("leduc", "a", "b", sets=40, seed="other"), resume=1)
        straight = await place.play(match_of("leduc", "a", "b", sets=40))
        again, _ = await place.play(match_of("leduc", "a", "b", sets=1), resume=1)
    assert extended[1] == straight[1]
    assert extended[0]["bots"] == again["bots"]
    longer, whole = extended[0]["bots"][0], straight[0]["bots"][0]
    assert longer.pop("interval")[0] < whole.pop("interval")[0] and longer == whole


@pytest.mark.parametrize(("played", "sets", "extensions"), [(5, 20, 0), (5, 30, 1), (0, 30, 0)])
def test_raising_a_stopped_match_is_a_look_once_it_has_sets(played, sets, extensions):
    stored = Detail(0, finished_match(1, GameSpec("kuhn"), "ab"), match_of("kuhn", *"ab"))
    stored.run.status, stored.run.summary["sets"] = "stopped", played
    assert resumed_specs(stored, match_of("kuhn", *"ab", sets=sets))[0].extensions == extensions


async def test_a_sequential_test_is_extended_until_it_has_its_answer():
    def match(sets):
        return match_of("kuhn", "a", "b", sets=sets, stop=Stop("payoff", 0, 0.5))

    async with local_arena() as place:
        await place.bot("a", lambda turn: turn["legal"][-1])
        await place.bot("b", lambda turn: turn["legal"][0])
        assert (await place.play(match(2)))[0]["test"]["accepted"] is None
        summary, sets = await place.play(match(500), resume=1)
        assert summary["test"]["accepted"] == "H1"
        assert sets == (await place.play(match(500)))[1]
        with pytest.raises(ArenaError, match="has ended it"):
            await place.play(match(1000), resume=1)
        detail = await place.client.run(1)
    assert (detail.run.status, detail.match.sets) == ("finished", 500)


def test_only_the_stored_match_sent_back_changes_the_timeout():
    stored = Detail(
        0, finished_match(1, GameSpec("kuhn"), "ab"), match_of("kuhn", *"ab", timeout=5)
    )
    given = [match_of("kuhn", *"ab", seed=seed, timeout=9) for seed in ("1", None)]
    assert [resumed_specs(stored, each)[0].timeout for each in given] == [9, 5]
