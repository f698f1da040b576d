import numpy as np
import pytest

from arena.solving.tree import game_tree
from bots.learning.kernels.simplex import solve_matrix
from bots.learning.solver import sequence_form, solve, solve_moves
from protocol.records import GameSpec


@pytest.mark.parametrize(
    ("spec", "value"),
    [
        (GameSpec("kuhn"), -1 / 18),
        (GameSpec("leduc"), -0.085606),
        (GameSpec("pennies"), 0),
        (GameSpec("von-neumann"), 0.1),
        (GameSpec("campaign"), 0.5),
        (GameSpec("campaign", {"units": 3, "rounds": 1}), 0.5),
        (GameSpec("matrix", {"payoffs": [[3, -1], [-2, 1]]}), 1 / 7),
        (GameSpec("matrix", {"payoffs": [[3e-12, -1e-12], [-2e-12, 1e-12]]}), 1e-12 / 7),
        (GameSpec("matrix", {"payoffs": [[4]]}), 4),
    ],
)
def test_solutions_guarantee_the_known_value(spec, value):
    tree = game_tree(spec)
    geq = tree.measure(solve(tree))["geq"]
    assert geq == pytest.approx([value, tree.total - value], rel=1e-5, abs=1e-20)


def test_the_linear_program_confirms_von_neumanns_solution():
    tree = game_tree(GameSpec("von-neumann"))
    assert tree.measure(sequence_form(tree))["geq"] == pytest.approx([0.1, -0.1])


def test_campaigns_states_have_the_reference_values():
    tree = game_tree(GameSpec("campaign"))
    values = tree.graph.payoff.copy()
    solve_moves(tree, values, back_up=True)
    by_key = {tree.infosets[tree.graph.infoset[node]].key: values[node] for node in tree.states}
    found = [by_key[key] for key in ("0:5,5,0,5", "0:5,5,1,4", "0:4,5,3,3")]
    assert found == pytest.approx([0.5, 0.644710, 0.273974], abs=1e-6)


def test_the_simplex_method_leaves_no_gap_even_on_degenerate_matrices():
    rng = np.random.default_rng(0)
    for trial in range(600):
        shape = rng.integers(1, 30, 2)
        matrix = rng.normal(size=shape) if trial % 3 == 0 else rng.integers(0, 3, shape) / 2
        if trial % 3 == 2:
            matrix += 1e-9 * rng.normal(size=shape)
        rows, columns = np.empty(shape[0]), np.empty(shape[1])
        value = solve_matrix(matrix, rows, columns)
        assert (rows.sum(), columns.sum()) == pytest.approx((1, 1))
        guarantees = (rows @ matrix).min(), (matrix @ columns).max()
        assert guarantees == pytest.approx((value, value), abs=1e-6)
