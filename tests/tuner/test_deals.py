from collections import Counter

from tuner.deals import DealChooser
from tuner.objective import Outcome


def play(dealer, pairs, differs, *, deals=1, reuse=0.5):
    first = dealer.fresh
    comparisons = dealer.assign([({}, {})] * pairs, deals, reuse)
    outcomes = [Outcome([float(differs(deal)) for deal in c.deals], []) for c in comparisons]
    dealer.remember(comparisons, outcomes, first)
    return comparisons


def numbers(comparisons):
    return [deal for each in comparisons for deal in each.deals]


def test_half_the_deals_are_the_latest_that_gave_a_difference():
    dealer = DealChooser([[]])
    assert numbers(play(dealer, 12, lambda deal: deal % 3 == 0)) == list(range(12))
    assert numbers(play(dealer, 6, lambda deal: True)) == [12, 9, 13, 6, 14, 3]
    assert numbers(play(dealer, 6, lambda deal: True)) == [15, 14, 16, 13, 17, 12]


def test_without_reuse_every_deal_is_fresh():
    dealer = DealChooser([[]])
    played = [c for _ in range(3) for c in play(dealer, 4, lambda deal: True, deals=5, reuse=0)]
    assert numbers(played) == list(range(60)) and {len(c.deals) for c in played} == {5}


def test_a_pool_shares_the_pairs_and_the_seats_evenly():
    comparisons = play(DealChooser([[], []]), 64, lambda deal: False)
    assert set(Counter((c.opponent, c.deals[0] % 2) for c in comparisons).values()) == {16}


def test_a_deal_is_reused_against_the_same_opponent():
    dealer = DealChooser([[], [], []])
    played = [c for _ in range(4) for c in play(dealer, 12, lambda deal: True)]
    assert len({(c.deals[0], c.opponent) for c in played}) == len(set(numbers(played))) < 48
