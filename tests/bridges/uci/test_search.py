import pytest

from arena.bridges.uci.search import search_note


@pytest.mark.parametrize(
    ("lines", "note"),
    [
        (["info depth 2 score cp 5", "info depth 3 score cp 9 lowerbound"], {"score": 5}),
        (["info depth 2 score cp 5 upperbound"], {"score": 5}),
        (["info depth 2 multipv 1 score cp 5", "info multipv 10 score cp 1"], {"score": 5}),
        (["info depth 2 score cp -5", "info string score cp 99", "info nodes 9"], {"score": -5}),
        (["info depth 2 score mate 3"], {"mate": 5}),
        (["info depth 2 score mate -2"], {"mate": -4}),
    ],
)
def test_the_last_exact_score_of_the_best_line_counts(lines, note):
    assert search_note([*lines, "bestmove e2e4"]) == {"depth": 2} | note
