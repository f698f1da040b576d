from collections import Counter

import pytest

from arena.conditions.pairing import Leg, Seeds, legs, pass_hands, sets_for
from arena.games.pennies import Pennies
from arena.games.poker.variants import Holdem
from protocol.errors import ArenaError


def test_heads_up_pairings():
    straight, swapped = (0, 1), (1, 0)
    assert legs(Holdem(), "none", 2) == [(straight, straight)]
    assert legs(Holdem(), "none", 2, deal=1) == [(swapped, straight)]
    assert legs(Holdem(), "antithetic", 2) == [(straight, straight), (straight, swapped)]
    assert legs(Holdem(), "duplicate", 2) == [(straight, straight), (swapped, straight)]
    assert len(set(legs(Holdem(), "full", 2))) == 4
    assert len(set(legs(Holdem(), "full", 3))) == 18
    assert len(legs(Pennies(), "full", 2)) == 2


@pytest.mark.parametrize(("pairing", "players"), [("antithetic", 5), ("duplicate", 9), ("full", 3)])
def test_every_bot_holds_every_hand_equally_often(pairing, players):
    held = Counter(pair for leg in legs(Holdem(), pairing, players) for pair in zip(*leg))
    assert len(held) == players**2
    assert len(set(held.values())) == 1


def test_passing_hands_keeps_the_board():
    deal = {"hole": ["a", "b", "c"], "board": "x"}
    assert pass_hands(deal, Leg((0, 1, 2), (2, 0, 1))) == {"hole": ["c", "a", "b"], "board": "x"}


def test_games_round_up_to_whole_sets():
    assert sets_for(100, Holdem(), "duplicate", 3) == 34


def test_full_pairing_is_refused_for_large_tables():
    with pytest.raises(ArenaError, match="at most 3 players"):
        legs(Holdem(), "full", 4)


def test_seeds_depend_on_key_and_purpose_and_fit_a_double():
    drawn = {Seeds(key).shared(purpose) for key in ("1", "2", "") for purpose in ("a", "b")}
    assert len(drawn) == 6
    assert 2**48 < max(drawn) < 2**53
