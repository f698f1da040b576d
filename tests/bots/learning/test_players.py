import pytest

from arena.plugins import load
from arena.solving.tree import game_tree
from bots.learning.players import Nash
from protocol.records import GameSpec
from protocol.turns import Turn


@pytest.mark.parametrize(
    ("name", "game", "most"),
    [
        ("anchor", "campaign", 0.5 - 0.35),
        ("minimax-td", "campaign", 0.5 - 0.47),
        ("smooth-uct", "leduc", 0.025 / 2),
    ],
)
def test_the_ready_made_bots_are_as_strong_as_promised(name, game, most):
    bot, tree = load("bot", name)(), game_tree(GameSpec(game))
    assert tree.measure(tree.tabulate(bot.act))["exploitability"] < most


def test_nash_solves_whichever_game_a_turn_brings():
    bot = Nash()
    for payoffs, best in (([[1], [0]], "1"), ([[0], [1]], "2"), ([[1], [0]], "1")):
        turn = Turn(0, "matrix", 0, 0, {}, ["1", "2"], {}, 0, 0, options={"payoffs": payoffs})
        assert bot.act(turn) == {best: 1}
