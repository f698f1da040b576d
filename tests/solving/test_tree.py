from collections import Counter

import numpy as np
import pyspiel
import pytest
from open_spiel.python.policy import TabularPolicy

from arena.solving.quadrature import Quadrature
from arena.solving.tree import game_tree
from protocol.errors import ArenaError
from protocol.records import GameSpec

LEDUC_CARDS = ("Qh", "Qs", "Kh", "Ks", "Ah", "As")


def random_policy(model, seed):
    return model.normalised(np.random.default_rng(seed).random(model.slots) ** 3)


@pytest.mark.parametrize(
    ("game", "suits", "infosets", "nash_conv"),
    [
        ("kuhn", False, 12, 11 / 12),
        ("leduc", False, 288, 4.747222),
        ("leduc", True, 936, 4.747222),
        ("pennies", False, 2, 0),
        ("campaign", False, 2 * 2607, 1 - 2 * 0.019251),
    ],
)
def test_sizes_and_uniform_play(game, suits, infosets, nash_conv):
    tree = game_tree(GameSpec(game), suits=suits)
    assert len(tree.infosets) == infosets
    uniform = tree.normalised(np.zeros(tree.slots))
    assert tree.measure(uniform)["nash_conv"] == pytest.approx(nash_conv, abs=1e-6)


def test_campaign_has_dahls_states():
    tree = game_tree(GameSpec("campaign"))
    left = Counter(tree.nodes[node].state.rounds_left for node in tree.states)
    assert left == {5: 1, 4: 110, 3: 472, 2: 832, 1: 1192}


def leduc_key(state):
    """Return our name for an information set of OpenSpiel's."""
    history = state.history()
    cards, betting = LEDUC_CARDS[history[state.current_player()]], ""
    replayed = state.get_game().new_initial_state()
    for index, action in enumerate(history):
        if not replayed.is_chance_node():
            betting += "fcr"[action]
        elif index > 1:
            cards, betting = cards + LEDUC_CARDS[action], betting + "/"
        replayed.apply_action(action)
    return f"{cards}:{betting}"


def test_leduc_agrees_with_open_spiel_on_random_policies():
    tree, game = game_tree(GameSpec("leduc"), suits=True), pyspiel.load_game("leduc_poker")
    offsets = {infoset.key: start for infoset, start in zip(tree.infosets, tree.offsets)}
    places = {
        state.information_state_string(): (offsets[leduc_key(state)], state.legal_actions())
        for state in TabularPolicy(game).states
    }
    for seed in range(3):
        policy = random_policy(tree, seed)
        theirs = pyspiel.TabularPolicy(
            {name: list(zip(legal, policy[start:])) for name, (start, legal) in places.items()}
        )
        value = pyspiel.expected_returns(game.new_initial_state(), theirs, -1, True)[0]
        assert tree.payoff(policy, policy) == pytest.approx(value, abs=1e-10)
        assert tree.measure(policy)["exploitability"] == pytest.approx(
            pyspiel.exploitability(game, theirs), abs=1e-10
        )
        for seat in (0, 1):
            reply = pyspiel.TabularBestResponse(game, 1 - seat, theirs)
            assert tree.geq(policy, seat) == pytest.approx(-reply.value(""), abs=1e-10)


def test_integration_agrees_with_the_tree_of_von_neumanns_poker():
    tree, quadrature = game_tree(GameSpec("von-neumann")), Quadrature(100)
    bold = np.random.default_rng(0).random((2, 100))

    def decide(turn):
        chance = bold[turn.seat, int(turn.view["card"] * 100)]
        return dict(zip(turn.legal, (1 - chance, chance)))

    for seat in (0, 1):
        expected = tree.geq(tree.tabulate(decide), seat)
        assert quadrature.geq(quadrature.tabulate(decide), seat) == pytest.approx(expected)


@pytest.mark.parametrize(
    "spec", [GameSpec("holdem"), GameSpec("loa"), GameSpec("campaign", {"units": 20})]
)
def test_large_games_are_refused(spec):
    with pytest.raises(ArenaError, match=r"too large to solve|not one of the small games"):
        game_tree(spec)
