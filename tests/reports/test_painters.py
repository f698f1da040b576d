from itertools import pairwise
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.cells import cell_len

from arena.games.base import Game, replay
from arena.reports.drawing.canvas import Canvas
from arena.reports.drawing.palette import DARK, LIGHT
from arena.reports.painters.base import Scene
from arena.reports.painters.hands import high_name, low_name
from arena.reports.painters.rules import Rules
from protocol.records import Forfeit, GameRecord, GameSpec

NAMES = ["ann", "bob", "cy", "di", "ed", "flo", "gus", "hal", "ivy", "jo"]
TABLES = [
    *((GameSpec(name), 2) for name in ("omaha8", "holdem", "leduc", "kuhn", "von-neumann")),
    *((GameSpec(name), 2) for name in ("campaign", "pennies", "loa-moves")),
    (GameSpec("loa", {"max_moves": 6}), 2),
    (GameSpec("chess", {"chess960": True}), 2),
    (GameSpec("omaha8"), 10),
    (GameSpec("holdem"), 3),
    (GameSpec("nlhe"), 10),
    (GameSpec("campaign", {"units": 30, "rounds": 12}), 2),
    (GameSpec("matrix", {"payoffs": [[x - y for x in range(40)] for y in range(40)]}), 2),
]


def random_game(game, players):
    rng = Random(1)
    deal = game.deal(rng, players)
    state = game.start(deal, players)
    while state.to_act:
        state.push(*(rng.choice(state.legal(seat)) for seat in state.to_act))
    return GameRecord(tuple(range(players)), deal, state.actions, state.payoffs)


def drawn(rules, scene, width=39, height=12, palette=DARK):
    rules.painter.paint(canvas := Canvas(width, height, palette), scene)
    return str(canvas)


@pytest.mark.parametrize(("spec", "players"), TABLES, ids=lambda each: getattr(each, "name", each))
def test_every_game_is_drawn_and_told_at_its_smallest_and_larger(spec, players):
    rules = Rules(spec)
    scenes = rules.scenes(random_game(rules.game, players), NAMES)
    assert scenes[-1].payoffs and not any(scene.remark for scene in scenes)
    for before, scene in pairwise(scenes):
        assert rules.painter.tell(before, scene)
    for scene in (scenes[0], scenes[len(scenes) // 2], scenes[-1]):
        for size in ((rules.painter.min_width(players), 12, DARK), (100, 30, LIGHT)):
            text = drawn(rules, scene, *size)
            assert all(name in text for name in NAMES[:players]), text
    for size in ((0, 0), (7, 2)):
        assert len(drawn(rules, scenes[-1], *size)) < 16


def test_stacks_and_side_pots_are_shown():
    rules = Rules(GameSpec("nlhe", {"stack": "10/50/200"}))
    deal = {"hole": [["As", "Ah"], ["Ks", "Kh"], ["Qs", "Qh"]], "board": "2c 7d 9h Jc 3s".split()}
    record = GameRecord((0, 1, 2), deal, ["raise 20000", "call", "call"], [20, 30, -50])
    _, raised, called, over = rules.scenes(record, NAMES)
    assert all(each in drawn(rules, raised, 60) for each in ("ann 950", "bob 4,900", "cy all in"))
    assert "Main 3,000  side 8,000" in drawn(rules, over, 60)
    told = rules.painter.tell(called, over)
    assert told[:2] == ["bob calls 4,900, all in", "Board: 2♣ 7♦ 9♥ J♣ 3♠"]
    assert told[-2:] == ["ann takes 3,000", "bob takes 8,000"]


QUARTERED = GameRecord(
    (0, 1),
    {
        "hole": [["As", "2s", "Kd", "Kc"], ["Ah", "2h", "9d", "9c"]],
        "board": "3c 5d 8h Ks Jd".split(),
    },
    ["raise", "call", *["call"] * 6],
    [1.0, -1.0],
)


def test_a_quartered_pot_shows_who_took_each_half():
    rules = Rules(GameSpec("omaha8"))
    *_, before, end = rules.scenes(QUARTERED, NAMES)
    text = drawn(rules, end)
    for words in ("Pot 4  high 2  low 2×1", "HI three kings", "LO 8532A", "ann +1", "bob −1"):
        assert words in text
    assert rules.painter.tell(before, end)[-3:] == [
        "ann takes 2 for high",
        "ann takes 1 for low",
        "bob takes 1 for low",
    ]


def test_a_player_sees_only_their_own_cards_until_the_showdown():
    rules = Rules(GameSpec("omaha8"))
    states = replay(rules.game, QUARTERED)
    *during, end = [drawn(rules, Scene(NAMES[:2], (0, 1), {0: s.view(0)})) for s in states]
    assert all("K" in text and "9" not in text for text in during)
    assert "9" in end


def test_omaha_hands_take_exactly_two_hole_cards():
    hole, board = ["Ah", "2c", "Qd", "Qc"], ["3h", "4h", "8h", "Th", "Js"]
    omaha, holdem = Rules(GameSpec("omaha8")).game, Rules(GameSpec("holdem")).game
    assert (high_name(omaha, hole, board), low_name(omaha, hole, board)) == (
        "pair of queens",
        "8432A",
    )
    assert (high_name(holdem, hole[:2], board), low_name(holdem, hole[:2], board)) == ("flush", "")


def searched(note):
    rules = Rules(GameSpec("loa"))
    record = GameRecord((0, 1), {"opening": []}, ["b1-b3"], [], info={0: note})
    return drawn(rules, rules.scenes(record, NAMES)[-1])


def test_the_board_shows_the_last_move_and_the_searchers_line():
    text = searched({"depth": 7, "score": 9995, "nodes": 12345, "pv": ["b1-b3", "a2-c2"]})
    for words in ("1. b1-b3", "depth 7", "win in 5", "12k nodes", "1 a2-c2"):
        assert words in text


JSON = st.recursive(
    st.none() | st.integers() | st.floats(allow_nan=False) | st.text(), st.lists, max_leaves=4
)


@settings(max_examples=40)
@given(st.fixed_dictionaries(dict.fromkeys(["depth", "score", "nodes", "pv"], JSON)))
def test_whatever_a_bot_notes_stays_text(note):
    assert all(line.isprintable() for line in searched(note).split("\n"))


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(-3, 9), st.text("a漢\u0301\x1b🙂", max_size=6))))
def test_a_canvas_keeps_its_width_under_wide_and_control_characters(writes):
    canvas = Canvas(8, 1, DARK)
    for x, text in writes:
        canvas.put(x, 0, text)
    row = "".join(segment.text for segment in canvas.segments(0))
    assert cell_len(row) == 8 and row.isprintable()


def test_forfeits_and_broken_records_are_remarked_on():
    rules, deal = Rules(GameSpec("kuhn")), {"hole": [["As"], ["Ks"]], "board": []}
    late = [Forfeit(0, 0, "late", "no answer")]
    lost = rules.scenes(GameRecord((0, 1), deal, ["fold"], [-1, 1], forfeits=late), NAMES)
    assert [scene.remark for scene in lost] == ["", "ann forfeits: no answer"]
    wrong = rules.scenes(GameRecord((0, 1), deal, ["dance"], [-1, 1]), NAMES)
    assert "'dance', is not legal" in wrong[0].remark


def test_a_games_rules_are_its_docstring_and_never_that_of_the_base_class():
    rules = Rules(GameSpec("campaign"))
    assert len(rules.text) == 2 and "An action is D,P,A, and" in rules.text[1]
    rules.game = type("Bare", (Game,), {"start": None})()
    assert rules.text == Rules(GameSpec("elsewhere")).text == []


def test_long_names_still_differ_on_a_crowded_table():
    rules = Rules(GameSpec("holdem"))
    names = [f"mcraise:samples=100,bluff=0.{n}" for n in range(6)]
    text = drawn(rules, rules.scenes(random_game(rules.game, 6), names)[0], 60)
    assert all(f".{n}" in text for n in range(6)), text


def test_a_game_that_is_not_installed_here_shows_its_record():
    rules = Rules(GameSpec("elsewhere"))
    scenes = rules.scenes(GameRecord((1, 0), {"dice": [3, 5]}, ["roll", "hold"], [1, 0]), NAMES)
    assert "dice 3 5" in drawn(rules, scenes[0]) and "roll hold" in drawn(rules, scenes[-1])
