from collections import Counter

import pytest

from arena.conditions.match_spec import match_spec
from arena.games.loa.game import LinesOfAction
from arena.host.core.dealing import SetDealer
from arena.plugins import make_game
from protocol.records import GameSpec


def seatings(players, pairing, sets, game=None, **changes):
    """Return the seats of each leg of each set."""
    match = match_spec(GameSpec("holdem"), players, sets, {"pairing": pairing, "seed": 1})
    for name, value in changes.items():
        setattr(match, name, value)
    rules = game or make_game(match.game)
    dealers = (SetDealer(match, rules, iter([(n, n, [])])) for n in range(sets))
    return [[leg.seats for leg in dealer.current(sets).legs] for dealer in dealers]


@pytest.mark.parametrize("pairing", ["duplicate", "exchange", "antithetic", "none"])
def test_every_order_comes_about_equally_often_and_every_seat_exactly(pairing):
    legs = [seats for each in seatings(4, pairing, 2400) for seats in each]
    orders = Counter(legs)
    assert len(orders) == 24
    assert list(orders.values()) == pytest.approx([len(legs) / 24] * 24, rel=0.3)
    assert set(Counter(x for seats in legs for x in enumerate(seats)).values()) == {len(legs) // 4}


def test_exchanged_bots_have_the_same_neighbours_in_every_set():
    for legs in seatings(5, "exchange", 20):
        assert {tuple({0: 1, 1: 0}.get(x, x) for x in seats) for seats in legs} == set(legs)


def test_a_match_that_began_with_fixed_neighbours_keeps_them():
    found = seatings(3, "duplicate", 20, mixes_seats=False)
    assert found == [[(0, 1, 2), (2, 0, 1), (1, 2, 0)]] * 20


@pytest.mark.parametrize("size", [2, 3, 4])
def test_an_unpaired_opening_changes_sides_when_it_comes_again(size):
    game = LinesOfAction(openings=["b1-b3", "c1-c3", "d1-d3", "e1-e3"][:size])
    found = seatings(2, "none", 2 * size, game)
    assert all(first != again for first, again in zip(found, found[size:]))
