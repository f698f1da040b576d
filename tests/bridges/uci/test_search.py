import pytest

from arena.bridges.lines import Lines
from arena.bridges.uci.search import search_note


@pytest.mark.parametrize(
    ("lines", "note"),
    [
        (["info depth 2 score cp 5", "info depth 3 score cp 9 lowerbound"], {"score": 5}),
        (["info depth 2 score cp 5 upperbound"], {"score": 5}),
        (["info depth 2 multipv 1 score cp 5", "info multipv 10 score cp 1"], {"score": 5}),
        (["info depth 2 score cp -5", "info string score cp 99", "info nodes 9"], {"score": -5}),
        (["info\tdepth  2\tscore\tcp\t-900"], {"score": -900}),
        (["info pv e2e4 e7e5 score cp 7 depth 2"], {"score": 7, "pv": ["e2e4", "e7e5"]}),
        (["info depth 2 score cp 7 pv e2e4 time 3 string cp 9"], {"score": 7, "pv": ["e2e4"]}),
        (["info depth 2 score cp 7", "info pv a2a3 multipv 2 score cp 1"], {"score": 7}),
        (["info depth 2 joho score cp 7", "info\tstring\tscore cp 9"], {"score": 7}),
        (["info depth 2 score mate 3"], {"mate": 5}),
        (["info depth 2 score mate -2"], {"mate": -4}),
    ],
)
def test_the_last_exact_score_of_the_best_line_counts(lines, note):
    assert search_note([*lines, "bestmove e2e4"]) == {"depth": 2} | note


async def test_lines_end_in_any_way_and_a_command_is_a_whole_word():
    lines = Lines(print)
    lines.feed(b"bestmoves 3\rinfo string bestmove\n\r\tbestmove\te2e4\rrest\n")
    assert await lines.receive_until("bestmove") == [
        *("bestmoves 3", "info string bestmove", "bestmove\te2e4")
    ]
