import pytest

from arena.games.campaign import Battle, Campaign, allocations
from protocol.errors import ArenaError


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
