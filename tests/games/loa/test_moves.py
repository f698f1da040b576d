from random import Random

import pytest

from arena.games.loa.moves import JudgedMoves
from protocol.errors import ArenaError
from tuner.deals import EFFECT_DEALS, MONITOR_DEALS, TEST_DEALS

DEAL = {"positions": [["b1-b3"], ["b1-b3", "h2-f2"]]}


@pytest.mark.parametrize(
    ("actions", "judge", "payoffs"),
    [(("h2-f2", "judge"), 1, [30, -30]), (("judge", "b8-b6"), 0, [-30, 30])],
)
def test_either_seat_may_judge(actions, judge, payoffs):
    state = JudgedMoves().start(DEAL, 2)
    assert all(action in state.legal(seat) for seat, action in enumerate(actions))
    assert state.view(judge)["task"] == "move"
    state.push(*actions)
    assert state.to_act == (judge,)
    view = state.view(judge)
    assert (view["task"], view["moves"][-1]) == ("score", actions[1 - judge])
    assert "30" in state.legal(judge)
    state.push("30")
    assert (state.payoffs, state.to_act) == (payoffs, ())


def test_two_movers_score_each_other_and_two_judges_draw():
    movers, judges = JudgedMoves().start(DEAL, 2), JudgedMoves().start(DEAL, 2)
    movers.push("h2-f2", "b8-b6")
    movers.push("-5", "20")
    judges.push("judge", "judge")
    assert (movers.payoffs, judges.payoffs, judges.to_act) == ([25, -25], [0, 0], ())


def test_positions_come_from_the_games_after_their_openings():
    moves = ["d1-b3", "h5-g4", "b1-b4", "g4xg1", "b4-e7", "a3xc1", "b3-e6", "h3xf1", "e1-e5"]
    game = JudgedMoves(games=[" ".join(moves)])
    dealt = {tuple(p) for seed in range(40) for p in game.deal(Random(seed), 2)["positions"]}
    assert dealt == {tuple(moves[:length]) for length in range(4, 9)}
    with pytest.raises(ArenaError, match="more than 4 moves"):
        JudgedMoves(games=["b1-b3"])


def test_only_the_test_after_tuning_gets_the_unseen_games(tmp_path):
    seen = ["b1-b3", "h2-f2", "d8-d6", "a7-c7", "g1-g3"]
    unseen = ["d1-b3", "h5-g4", "b1-b4", "g4xg1", "b4-e7", "a3xc1", "b3-e6", "h3xf1", "e1-e5"]
    for name, moves in (("games", seen), ("unseen", unseen)):
        (tmp_path / name).write_text(" ".join(moves))
    paths = {name: str(tmp_path / name) for name in ("games", "unseen")}
    game = JudgedMoves(**JudgedMoves.read_options(paths))

    def dealt(number):
        return game.numbered_deal(number, Random(number), 2)["positions"]

    for number in (0, MONITOR_DEALS, EFFECT_DEALS):
        assert dealt(number) == [seen[:4]] * 2
    first, second, again = (dealt(TEST_DEALS + number) for number in range(3))
    assert first + second == [unseen[:length] for length in range(4, 8)]
    assert again == first
    assert game.distinct_deals == 3
    with pytest.raises(ArenaError, match="needs games=FILE"):
        JudgedMoves(unseen=[" ".join(unseen)])
