from functools import cache
from itertools import permutations
from random import Random

import numpy as np
import pytest

from arena.conditions.luck import checked_policy
from arena.games.actions import random_action
from arena.games.poker.variants import Holdem, Kuhn, Leduc, NoLimitHoldem, Omaha8
from tests.host.core.simulation import Simulation
from tests.support import match_of


def any_strategy(seed):
    """Return one with its own odds for each information set."""

    @cache
    def policy(seen, legal):
        rng = Random(f"{seed} {seen}")
        weights = [rng.random() ** 3 for _ in legal]
        return {action: weight / sum(weights) for action, weight in zip(legal, weights)}

    return lambda hand, seat: policy(str(hand.view(seat)), hand.legal(seat))


def every_hand(game, deal, strategy, stating, actions=(), chance=1.0, drawn=None):
    hand = game.start(deal, 2)
    for action in actions:
        hand.push(action)
    if not hand.to_act:
        yield chance, hand, drawn or {}
        return
    policy = strategy(hand, *hand.to_act)
    drawn = (drawn or {}) | ({len(actions): policy} if hand.to_act[0] in stating else {})
    for action, p in policy.items():
        yield from every_hand(game, deal, strategy, stating, (*actions, action), chance * p, drawn)


@pytest.mark.parametrize(
    ("game", "stating"),
    [(Leduc(), (0, 1)), (Leduc(), (1,)), (Kuhn(), (0, 1))],
    ids=["leduc", "leduc, one stating", "kuhn"],
)
def test_every_term_has_mean_zero_exactly(game, stating):
    strategy, rng, rows = any_strategy(len(stating)), Random(0), []
    for first, second, *board in permutations(game.deck, 2 + game.board_sizes[-1]):
        deal = {"hole": [[first], [second]], "board": board}
        for chance, hand, drawn in every_hand(game, deal, strategy, stating):
            rows.append(
                [chance, hand.payoffs[0], *(t[0] for t in game.luck_terms(hand, rng, drawn))]
            )
    chance, paid, *terms = np.array(rows).T
    for term in terms:
        assert np.average(term, weights=chance) == pytest.approx(0, abs=1e-12)
    assert np.cov(paid - sum(terms), aweights=chance) < 0.8 * np.cov(paid, aweights=chance)
    assert abs(sum(terms)).max() <= game.luck_bound(2)


def random_hand(game, players, rng):
    hand, drawn = game.start(game.deal(rng, players), players), {}
    while hand.to_act:
        legal, ranges = hand.legal(*hand.to_act), hand.ranges(*hand.to_act)
        actions = [random_action(rng, [*legal, "call"], ranges) for _ in range(3)]
        drawn[len(hand.actions)] = {each: actions.count(each) / 3 for each in actions}
        hand.push(rng.choice(actions))
    return hand, drawn


@pytest.mark.parametrize(
    ("game", "players"),
    [(NoLimitHoldem(), 2), (NoLimitHoldem("5/40/20/10"), 4), (Omaha8(stack=6), 3), (Holdem(), 2)],
)
def test_luck_keeps_its_bound_adds_up_to_nothing_and_averages_zero(game, players):
    rng = Random(1)
    hands = [random_hand(game, players, rng) for _ in range(400)]
    luck = np.array([game.luck(hand, rng, drawn) for hand, drawn in hands])
    assert abs(luck).max() <= game.luck_bound(players)
    assert abs(luck.sum(1)).max() < 1e-9
    assert (abs(luck.mean(0)) < 3.5 * luck.std(0) / 20).all()


def test_an_all_in_counts_at_its_expected_value():
    game = NoLimitHoldem()
    deal = {"hole": [["As", "Ah"], ["Ks", "Kh"]], "board": ["2c", "7d", "9h", "Jc", "Kd"]}
    hand = game.start(deal, 2)
    for action in [*["call"] * 4, "raise 20000", "call"]:
        hand.push(action)
    lost = game.luck_terms(hand, Random(1), {}).all_in[0] / 100
    assert hand.payoffs[0] - lost == pytest.approx(200 * (42 - 2) / 44)


@pytest.mark.parametrize(
    "stated",
    [
        {"call": 0.6},
        {"call": 1.5, "raise": -0.5},
        {"call": 0.5, "fold": 0.5},
        {"call": 0.5, "raise 150": 0.5},
        {"call": float("nan")},
    ],
)
def test_what_is_not_the_odds_of_legal_actions_is_not_drawn_from(stated):
    assert checked_policy(stated, ("call", "raise"), {"raise": [200, 900]}) is None


def test_a_policy_is_drawn_from_in_one_order():
    stated = {"raise 900": 0.25, "raise": 0.125, "fold": 0, "raise 200": 0.125, "call": 0.5}
    policy = checked_policy(stated, ("call", "raise"), {"raise": [200, 900]})
    assert list(policy.items()) == [("call", 0.5), ("raise 200", 0.25), ("raise 900", 0.25)]


@pytest.mark.parametrize("drawn", [False, True])
def test_a_bot_that_misstates_its_odds_is_held_to_them_only_if_they_count(drawn):
    def liar(turn):
        return "call", {"call": 0.5, "raise" if "raise" in turn.legal else "fold": 0.5}

    world = Simulation()
    world.bot("liar", liar)
    _, sets = world.play(match_of("leduc", "liar", "liar", sets=100, luck_adjust=drawn))
    assert all(each.legs[0].actions == each.legs[1].actions for each in sets)
    raised = sum(each.legs[0].actions[0] == "raise" for each in sets)
    assert 35 < raised < 65 if drawn else raised == 0
