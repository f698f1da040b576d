import asyncio
from contextlib import aclosing

import pytest

from arena.games.campaign import Battle, Campaign, allocations
from protocol.errors import ArenaError
from tests.support import local_arena, match_of, until


@pytest.mark.parametrize(
    ("units", "blue", "red", "left", "profit"),
    [
        ((5, 5), "0,0,5", "1,4,0", (5, 2), (0, 4)),
        ((5, 5), "0,0,5", "0,0,5", (0, 0), (0, 0)),
        ((5, 5), "3,0,2", "0,0,5", (5, 3), (0, 0)),
        ((5, 1), "0,1,4", "0,1,0", (5, 0), (1, 1)),
    ],
)
def test_losses_are_simultaneous_and_stop_at_zero(units, blue, red, left, profit):
    battle = Battle(units, (0, 0), 2)
    battle.push(blue, red)
    assert battle.view(0) == battle.view(1)
    assert battle.view(0) == {
        "units": left,
        "profit": profit,
        "rounds_left": 1,
        "actions": (blue, red),
    }


@pytest.mark.parametrize(
    ("red", "payoffs"), [("0,2,0", [0.5, 0.5]), ("2,0,0", [1, 0]), ("0,1,1", [0.5, 0.5])]
)
def test_the_score_is_profit_plus_units(red, payoffs):
    battle = Campaign(units=2, rounds=1).start({}, 2)
    battle.push("0,2,0", red)
    assert (battle.to_act, battle.payoffs) == ((), payoffs)


def test_every_split_is_legal_once():
    assert [len(set(allocations(units))) for units in range(6)] == [1, 3, 6, 10, 15, 21]


@pytest.mark.parametrize("options", [{"units": 0}, {"units": 10**9}, {"rounds": -1}])
def test_unreasonable_sizes_are_refused(options):
    with pytest.raises(ArenaError, match="must be from 1 to"):
        Campaign(**options)


async def test_a_choice_stays_hidden_until_both_are_made():
    released = asyncio.Event()

    async def ponder(turn):
        if turn["decision"] == 1:
            await released.wait()
        return "0,5,0"

    async with local_arena() as place:
        quick = await place.bot("quick", lambda turn: ("0,5,0", "4,1,0")[turn["decision"] == 1])
        slow = await place.bot("slow", ponder)
        match = match_of("campaign", "quick", "slow", sets=1, pairing="none")
        playing = asyncio.create_task(place.play(match))
        await until(lambda: len(quick.turns) == len(slow.turns) == 2)
        await asyncio.sleep(0.3)  # The quick answer arrives, and spectators' frames are renewed.
        async with aclosing((await place.connect("spectator")).watch()) as feeds:
            async for feed in feeds:
                if live := [each.live for each in feed.glimpses if each.live and each.live.actions]:
                    break
        assert live[0].actions == ["0,5,0", "0,5,0"]
        assert not any("4,1,0" in turn["view"]["actions"] for turn in slow.turns)
        released.set()
        _, [record] = await playing
        assert "4,1,0" in record.legs[0].actions[2:4]
