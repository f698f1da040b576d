from random import Random

import numpy as np
import pytest

from arena.games.poker.variants import Omaha8
from bots.learning.network import evaluate
from bots.mcraise.history import read_history
from bots.mcraise.neural.inputs import COUNT, SCALES, Situation
from bots.mcraise.neural.networks import (
    EVALUATOR,
    POLICY,
    after_states,
    evaluator_values,
    from_centred,
    policy_probabilities,
)
from bots.mcraise.player import action_values


def unscaled(inputs):
    return {name: x * unit + centre for (name, (centre, unit)), x in zip(SCALES.items(), inputs)}


def test_the_networks_have_the_articles_sizes():
    assert (EVALUATOR[:3], POLICY[:3]) == ((12, 10, 1), (12, 10, 3))


@pytest.mark.parametrize(
    ("action", "changed"),
    [
        ("", {"pot": 8, "level": 1, "lead": -1, "waiting": 0, "own_aggression": 0}),
        ("call", {"pot": 10, "level": 1, "lead": 0, "waiting": 0, "own_aggression": 0}),
        ("raise", {"pot": 12, "level": 2, "lead": 1, "waiting": 1, "own_aggression": 0.5}),
    ],
)
def test_the_inputs_describe_the_turn_or_the_moment_after_an_action(action, changed):
    inputs = Situation(0.7, 0.4, ("rc/crc/cr", 2, 0)).inputs(action)
    same = {"share": 0.7, "strength": 0.4, "position": 0, "round": 2, "aggression": 0.875}
    assert unscaled(inputs) == pytest.approx(same | changed | {"raises_now": 1, "raises_before": 1})


def test_the_scales_that_stored_weights_depend_on_stay_fixed():
    inputs = Situation(0.63, 0.3, ("rc/rrc/r", 2, 1)).inputs("raise")
    assert inputs == pytest.approx(
        [2, -1, 1 / 3, 1 / 3, 0.25, 0.5, 1 / 3, 2 / 3, 0.525 / 0.7, 0.6875, 0.5, 0.2]
    )


@pytest.mark.parametrize("players", [2, 3, 10])
def test_an_evaluator_of_zero_is_mcraise_with_half_the_pot(players):
    game, rng = Omaha8(), Random(players)
    for _ in range(10):
        hand = game.start(game.deal(rng, players), players)
        while hand.to_act:
            situation, legal = (
                Situation(0.5, 0.5, (hand.betting.text, players, hand.betting.actor)),
                hand.betting.choices(),
            )
            states = after_states(situation)
            assert all(len(state.inputs) == COUNT for state in states.values())
            expected = action_values(read_history(*situation.place).betting, 0.5)
            values = evaluator_values(np.zeros(EVALUATOR.size), states, legal)
            assert values == pytest.approx({action: expected[action] for action in legal})
            hand.push(rng.choice(legal))


def test_the_policy_leaves_out_an_illegal_action():
    weights = np.random.default_rng(0).normal(0, 0.1, POLICY.size)
    situation = Situation(0.5, 0.5, ("r", 2, 0))
    every = policy_probabilities(weights, situation, ("fold", "call", "raise"))
    fewer = policy_probabilities(weights, situation, ("call", "raise"))
    assert sum(every.values()) == pytest.approx(1)
    assert fewer == pytest.approx({each: every[each] / (1 - every["fold"]) for each in fewer})


def test_centred_weights_give_the_network_with_centred_hidden_units():
    rng = np.random.default_rng(0)
    weights, rows = rng.normal(size=POLICY.size), rng.normal(size=(5, COUNT))
    first, second = weights[:130].reshape(13, 10), weights[130:].reshape(3, 11)
    hidden = np.tanh((rows @ first[:-1] + first[-1]) / 2) / 2
    outputs = evaluate(POLICY, from_centred(POLICY, weights.tolist()), rows)
    assert outputs == pytest.approx(hidden @ second[:, :-1].T + second[:, -1])
