import subprocess
import sys
from random import Random

import chess
import pytest

from arena.conditions.pairing import Seeds
from arena.games import book
from arena.plugins import make_game, public_spec, read_game
from protocol.errors import ArenaError

AFTER_E4 = "rnbqkbnr/pppppppp/8/8/4P3/8/PPPP1PPP/RNBQKBNR b KQkq -"
FISCHER = "nrbkqbrn/pppppppp/8/8/8/8/PPPPPPPP/NRBKQBRN w KQkq - 0 1"
PGN = f"""\
[Event "a \\"quoted\\" name"]

1. e4 {{the best
[by test] 1-0
}} 1... e5!? (1... c5 2. Nf3 (2. c3)) 2.Nf3 $1 Nc6 ; a remark
3. Bb5 *

[FEN "{AFTER_E4} 0 1"] [SetUp "1"]
1... c5 1/2-1/2
1. d2d4 d5
"""


@pytest.fixture
def deals(tmp_path):
    def dealt(text, options="", *, count=3, seed="1", encoding="utf-8"):
        (path := tmp_path / "book").write_text(text, encoding)
        spec = read_game(f"chess:openings={path}{options}")
        game = make_game(spec)
        assert "openings" not in public_spec(spec, game).options
        return [Seeds(seed).deal(game, number, 2) for number in range(count)]

    return dealt


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_epd_and_fen_are_dealt_in_order_and_round_again(deals, encoding):
    lines = ["# mine", f"{AFTER_E4} 3 7", "", f'{AFTER_E4} id "a"; hmvc 2; fmvn 9;', f"{AFTER_E4};"]
    found = deals("\r\n".join(lines), count=4, encoding=encoding)
    counters = [deal["fen"].removeprefix(AFTER_E4) for deal in found]
    assert counters == [" 3 7", " 2 9", " 0 1", " 3 7"]


def test_a_pgn_book_gives_its_main_lines_cut_at_plies(deals):
    assert deals(PGN, ",plies=4") == [
        {"fen": chess.STARTING_FEN, "opening": ["e2e4", "e7e5", "g1f3", "b8c6"]},
        {"fen": f"{AFTER_E4} 0 1", "opening": ["c7c5"]},
        {"fen": chess.STARTING_FEN, "opening": ["d2d4", "d7d5"]},
    ]


def test_a_shuffle_follows_the_seed(deals):
    text = "\n".join(f"{AFTER_E4} 0 {number}" for number in range(1, 21))
    first, again, other = (deals(text, ",order=random", count=20, seed=seed) for seed in "112")
    assert first == again != other
    assert len({deal["fen"] for deal in first}) == 20


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no openings"),
        ("e4\0\0\1", "not a text file"),
        (f"{AFTER_E4}\nhello", "line 2: cannot read 'hello' as a position"),
        (f"{AFTER_E4}\n{AFTER_E4}\n{AFTER_E4}\nhello", "line 4: cannot read"),
        ("8/8/8/8/8/8/8/K7 w - -", "line 1: .* needs one king"),
        (FISCHER, "Add chess960=on"),
        ('[Event "?"]\n\n1. e4 e4', "line 1: move 1, 'e4', is not legal for Black"),
        ("1. f3 e5 2. g4 Qh4# 0-1", "already over, by checkmate. Stop earlier, with plies"),
        ("1. e4 {never closed", "line 1: a comment is never closed"),
    ],
)
def test_a_bad_book_is_refused_with_its_line(deals, monkeypatch, text, message):
    monkeypatch.setattr(book, "CHECKED", 2)
    with pytest.raises(ArenaError, match=message):
        deals(text, count=0)


def test_chess960_castles_onto_the_rook(deals):
    (deal,) = deals("4k3/8/8/8/8/8/8/1R1K2R1 w KQ - 0 1", ",chess960=on", count=1)
    assert deal["fen"].split()[2] == "GB"
    state = make_game(read_game("chess:chess960=on")).start(deal, 2)
    assert "d1g1" in state.legal(0)
    state.push("d1g1")
    assert state.fen == "4k3/8/8/8/8/8/8/1R3RK1 b - - 1 1"


@pytest.mark.parametrize("options", ["", ":chess960=on"])
def test_random_openings_are_seeded_varied_and_level(options):
    game = make_game(read_game(f"chess{options}"))
    found = [game.deal(Random(seed), 2) for seed in range(40)]
    assert found[0] == game.deal(Random(0), 2)
    boards = [game.start(deal, 2).board for deal in found]
    assert len({board.fen() for board in boards}) == 40
    assert all(len(board.piece_map()) == 32 and board.ply() == 8 for board in boards)
    assert (len({deal["fen"] for deal in found}) > 30) == bool(options)


def test_without_the_extra_it_is_listed_and_says_what_to_install():
    code = """if True:
        import sys
        sys.modules["chess"] = None
        from arena import plugins
        from arena.formats import registry
        print(plugins.load("game", "chess").unit)
        plugins.read_game("chess")"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "points/game\n"
    assert 'pip install "chess' in done.stderr


E4, D4 = ["e2e4", "e7e5"], ["d2d4", "d7d5"]


@pytest.mark.parametrize(
    "text",
    [
        "1. e4 e5 * 1. d4 d5 *",
        "1. e4 e5\n\n1. d4 d5",
        "1.e4 e5\n1.d4 d5",
        "1 e4 e5 1/2-1/2\n1 d4 1 ... d5",
        "1. e4 1. e5*1. d4 1… d5*",
        '{first}\n[Event "a"]\n\n1. e4 e5 *\n\n{between}\n\n[Event "b"]\n\n1. d4 d5 *\n{last}',
        '[Event "a"]\n1. e4 ; sharp :-{ 1-0\ne5 *\n[Event "b"]\n1. d4 {a ; b} d5 *',
        '[Event "a {"] 1. e4\n\ne5 [Event "b"]\n\n[Site "c"]\n%escaped 1. c4\n1. d4 d5',
        "1. e4 (1. c4 c5 1-0) e5 += $1 *\n1. d4!? {two\n\n% lines} d5 ± *",
    ],
)
def test_every_way_to_part_the_games_of_a_book(deals, text):
    assert [deal["opening"] for deal in deals(text, count=4)] == [E4, D4, E4, D4]


@pytest.mark.parametrize("form", ['[FEN "{}"]\n[Result "*"]\n\n', '[Event "a"]\n[Fen "{}"]\n'])
def test_games_of_tags_alone_are_each_an_opening(deals, form):
    fens = [f"4k3/8/8/8/8/8/{pawn}/4K3 w - - 0 1" for pawn in ("4P3", "3P4", "2P5")]
    assert [deal["fen"] for deal in deals("".join(map(form.format, fens)), count=3)] == fens


@pytest.mark.parametrize("counters", ["", " 0 1"])
def test_moves_after_a_position_are_played_and_comments_are_skipped(deals, counters):
    text = f'; a\n% b\n{AFTER_E4}{counters} moves e7e5\n; c\n{AFTER_E4} c0 "no moves here";'
    assert [deal["opening"] for deal in deals(text, count=2)] == [["e7e5"], []]


def test_single_moves_are_each_an_opening(deals):
    openings = [deal["opening"] for deal in deals("1. e4\n1. Nf3\n1. d2d4", count=3)]
    assert openings == [["e2e4"], ["g1f3"], ["d2d4"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1. Sf3 d5 *", "'Sf3', cannot be read"),
        ("1. e4 -- 2. d4 *", "null move"),
        ("1. e4 (1. d4 e5 *\n1. c4 *", "brackets"),
        ('[Event "a"]\n[FEN 8/8]\n[Site "b"]\n1. e4 *', "the tag in line 2"),
        ('[Event "a"]\n1. e4 {open\n[Event "b"]\n1. d4 {shut} *', "line 1: a comment is never"),
        (f'[FEN "{AFTER_E4} 0 1"]\n1... e5 2. Nf3\n\n1... c5', "begin again"),
        ('[Variant "Atomic"]\n1. e4 *', "variant Atomic"),
        (f"{AFTER_E4} 3+3 0 1", "three-check"),
        (f"{AFTER_E4} 0 1 +0+0", "three-check"),
    ],
)
def test_a_book_that_could_be_misread_is_refused(deals, text, message):
    with pytest.raises(ArenaError, match=message):
        deals(text)


def test_an_opening_that_is_already_over_is_left_out_with_a_note(deals, caplog):
    dealt = deals("1. e4 e5 *\n" + "Nf3 Nf6 Ng1 Ng8 " * 3 + "*\n1. d4 d5 *", count=3)
    assert [deal["opening"] for deal in dealt] == [E4, D4, E4]
    assert "1 opening(s) left out" in caplog.text and "line 2" in caplog.text
