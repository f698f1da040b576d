import io

import chess.pgn
import pytest

from arena.formats.pgn import PgnWriter
from arena.formats.pgn_comments import write_note
from arena.formats.registry import read_games
from protocol.errors import ArenaError
from protocol.records import Clock, Forfeit, GameRecord, GameSpec, Ruling, SetRecord
from tests.support import finished_match

START = {"fen": chess.STARTING_FEN, "opening": ["f2f3"]}
BLACK_FIRST = {"fen": "1r1k2r1/8/8/8/8/8/8/4K3 b gb - 0 30", "opening": []}
NOTES = {1: {"depth": 14, "score": 31, "seconds": 0.212, "nodes": 51234, "seldepth": 20}}
MATED = GameRecord(
    (0, 1),
    START,
    ["f2f3", "e7e5", "g2g4", "d8h4"],
    [0.0, 1.0],
    info=NOTES | {3: {"depth": 1, "mate": 1}},
)
LATE = GameRecord((1, 0), START, ["f2f3"], [1.0, 0.0], forfeits=[Forfeit(1, 1, "late", "{slow}")])
RULED = GameRecord((0, 1), BLACK_FIRST, ["d8g8"], [0.5, 0.5], ruling=Ruling("length"))
SHUFFLE = "1. Nf3 Nf6 2. Ng1 Ng8 3. Nf3 Nf6 4. Ng1 Ng8"


def written(legs, game="chess", **options):
    run = finished_match(7, GameSpec(game, options), ['a "b"', "c"])
    run.clock = Clock(base=60, increment=0.5, moves=40)
    PgnWriter(run, file := io.StringIO()).write(SetRecord(0, legs))
    return file.getvalue()


@pytest.fixture
def read_back(tmp_path):
    def read(text, encoding="utf-8"):
        (path := tmp_path / "games.pgn").write_text(text, encoding)
        return read_games(path)

    return read


def test_games_are_written_as_fastchess_writes_them():
    tags, moves, more_tags, more_moves, end = written([MATED, LATE]).split("\n\n")
    assert '[White "a \\"b\\""]' in tags and '[TimeControl "40/60+0.5"]' in tags
    assert '[Termination "normal"]' in tags and '[Termination "time forfeit"]' in more_tags
    assert moves.replace("\n", " ") == (
        "1. f3 {book} e5 {+0.31/14 0.212s, n=51234, sd=20} 2. g4 Qh4# {+M1/1, Black mates} 0-1"
    )
    assert (more_moves, end) == ("1. f3 {book, Black loses on time (slow)} 1-0", "")


def test_python_chess_reads_chess960_with_black_to_move():
    text = written([RULED], chess960=True)
    game = chess.pgn.read_game(io.StringIO(text))
    assert "30... O-O {Draw by adjudication} 1/2-1/2" in text
    assert (game.errors, [move.uci() for move in game.mainline_moves()]) == ([], ["d8g8"])


def test_what_is_written_is_read_back(read_back):
    games = read_back(written([MATED, LATE]))
    (only,) = games.sets
    mated, late = only.legs
    assert (games.names, mated) == (['a "b"', "c"], MATED)
    assert (late.seats, late.forfeits[0].reason, late.payoffs) == ((1, 0), "late", [1, 0])
    ruled = read_back(written([RULED], chess960=True))
    assert ruled.game.options == {"chess960": True}
    assert ruled.sets[0].legs[0].ruling == Ruling("adjudication")


def test_only_chess_is_written():
    with pytest.raises(ArenaError, match="PGN holds chess, not loa"):
        written([], game="loa")


def test_peoples_games_are_read(read_back):
    games = read_back(
        f"""[White "Müller"]
[Result "0-1"]

1. e4 {{ [%eval 0.2] [%clk 0:03:00] }} 1... c5?! (1... e5) 2. Nf3 $2 0-1

[Round "-"]
{SHUFFLE} 5. e4 1/2-1/2

[Variant "Atomic"]
1. e4 1-0

[Termination "Time forfeit"]
1. d4 d5 0-1

1. c4 *
""",
        "latin-1",
    )
    resigned, played_on, flagged = (each.legs[0] for each in games.sets)
    assert games.names[0] == "Müller"
    assert (len(resigned.actions), resigned.ruling) == (3, Ruling("resignation", 0))
    assert (len(played_on.actions), played_on.ruling) == (9, Ruling("agreement"))
    assert flagged.forfeits[0].seat == 0
    assert "the variant Atomic" in games.notes[0] and "stops before" in games.notes[1]


def test_fastchess_writes_rounds_out_of_order_and_a_move_that_came_too_late(read_back):
    game = '[Round "{}"]\n[White "{}"]\n[Black "{}"]\n[Termination "time forfeit"]\n1. e4 0-1\n'
    games = read_back("".join(game.format(*each) for each in ("1ab", "2ab", "1ba", "2ba")))
    assert [len(each.legs) for each in games.sets] == [2, 2]
    assert games.sets[0].legs[0].actions == []


@pytest.mark.parametrize(
    ("moves", "message"),
    [
        ("1. e4 e5 2. Ke3 1-0", "line 1: move 2, 'Ke3', is not legal for White"),
        ("1. f3 e5 2. g4 Qh4# 1-0", "result does not fit the checkmate"),
        ("1. f3 e5 2. g4 Qh4# 3. a3 0-1", "'a3' comes after the game's checkmate"),
    ],
)
def test_a_game_against_the_rules_is_refused(read_back, moves, message):
    with pytest.raises(ArenaError, match=message):
        read_back(moves)


def test_a_score_that_rounds_to_zero_has_no_minus_sign():
    assert write_note({"score": -0.4, "depth": 3}) == "+0.00/3"
