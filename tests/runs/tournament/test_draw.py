from collections import Counter
from itertools import combinations

import pytest

from arena.runs.tournament.draw import Draw, swiss_matchups


def play_out(plan, strength=lambda name: -ord(name), withdrawn=None):
    """Play every round. By default the earlier letter wins."""
    results, planned = {}, set()
    while (draw := Draw(plan, results, withdrawn or {}, 2)).pending:
        planned.add(len(draw.played) + len(draw.pending) + draw.later)
        results |= {table: {name: strength(name) for name in table} for table in draw.pending}
    assert withdrawn or planned == {len(draw.played)}
    return draw


def tables(draw, round_=None):
    return ["".join(table) for number, table in draw.played if round_ in (None, number)]


def test_a_round_robin_has_every_table_once(league):
    assert tables(play_out(league(4, "seats = 3"))) == ["abc", "abd", "acd", "bcd"]
    assert play_out(league(3)).points == {"a": 2, "b": 1, "c": 0}


def test_a_gauntlet_pairs_challengers_only_with_the_field(league):
    plan = league(4, 'format = "gauntlet"\nchallengers = ["b", "d"]')
    assert tables(play_out(plan)) == ["ab", "bc", "ad", "cd"]


def test_a_withdrawn_bot_leaves_no_trace_in_a_round_robin(league):
    results = {table: dict.fromkeys(table, 0.0) for table in combinations("abc", 2)}
    assert tables(Draw(league(3), results, {"b": 1}, 2)) == ["ac"]


@pytest.mark.parametrize("bots", [2, 3, 5, 8, 11, 16, 25])
def test_a_swiss_has_no_rematch_and_no_second_bye(league, bots):
    draw = play_out(league(bots, 'format = "swiss"'))
    assert len(set(tables(draw))) == len(draw.played) == draw.round * (bots // 2)
    assert max(draw.byes.values(), default=0) == bots % 2
    assert draw.points["a"] == draw.round


def test_a_swiss_pairs_winners_with_winners(league):
    draw = play_out(league(4, 'format = "swiss"'))
    assert (tables(draw, 1), tables(draw, 2)) == (["ab", "cd"], ["ac", "bd"])


def test_swiss_matchups_look_ahead_and_repeat_only_if_they_must():
    assert swiss_matchups(list("abcd"), 2, {("c", "d")}) == [["a", "c"], ["b", "d"]]
    everyone = set(combinations("abcdef", 2))
    assert swiss_matchups(list("abcdef"), 3, everyone) == [list("abc"), list("def")]


def test_a_knockout_gives_byes_and_ties_to_the_top_seeds(league):
    draw = play_out(league(6, 'format = "knockout"'), strength=lambda name: name == "f")
    assert [tables(draw, number) for number in (1, 2, 3)] == [["cf", "de"], ["af", "bd"], ["bf"]]
    assert draw.out == {"c": 1, "e": 1, "a": 2, "d": 2, "b": 3}


@pytest.mark.parametrize("seats", [2, 3, 4, 6])
def test_every_knockout_has_full_tables_and_one_winner(league, seats):
    for bots in range(seats, 20):
        draw = play_out(league(bots, f'format = "knockout"\nseats = {seats}'))
        assert set(draw.points) - set(draw.out) == {"a"}
        assert {len(table) for _, table in draw.played} == {seats}


def test_a_withdrawal_is_a_walkover_and_earlier_rounds_stand(league):
    draw = play_out(league(4, 'format = "knockout"'), withdrawn={"a": 2})
    assert (tables(draw), draw.byes, draw.out) == (["ad", "bc"], Counter("b"), {"d": 1, "c": 1})
