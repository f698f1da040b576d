import asyncio
import io
import json
from random import Random

import chess.pgn
import pytest

import arena
from arena.formats import pgn_reading
from arena.formats.pgn import PgnWriter
from arena.formats.pgn_comments import write_note
from arena.formats.registry import read_games
from arena.runs.export import export_run
from arena.runs.settings import RunSettings
from protocol.errors import ArenaError
from protocol.records import Clock, Forfeit, GameRecord, GameSpec, Ruling, SetRecord
from tests.support import finished_match
from tui.commands.transcript import print_games
from tui.sources.file import FILE_RUN, FileMirror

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


@pytest.mark.parametrize(
    "tag", ['[Long-Name "a b"]', r'[Site "C:\my games\"]', "[Result 1-0]", '[Site "my\nown club"]']
)
def test_no_part_of_a_game_with_a_broken_tag_is_counted(read_back, tag):
    games = read_back(f'[White "a"]\n{tag}\n[Black "b"]\n\n1. e4 e5 1-0\n\n1. d4 0-1')
    assert [each.legs[0].actions for each in games.sets] == [["d2d4"]]
    assert "the tag in line 2" in games.notes[0]


def test_a_game_that_ended_otherwise_is_not_called_resigned(read_back):
    games = read_back('[Termination "stalled connection"]\n1. e4 f5 2. Qh5++ 1-0')
    assert games.sets[0].legs[0].ruling == Ruling("stalled connection", 1)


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
        read_back(moves).checked(0)


def test_a_score_that_rounds_to_zero_has_no_minus_sign():
    assert write_note({"score": -0.4, "depth": 3}) == "+0.00/3"


@pytest.mark.parametrize(
    "text",
    [
        '{A comment}\n[Result "0-1"]\n\n1. f3 e5 2. g4 Qh4# 0-1',
        "1 f3 e5 2 g4 Qh4# 0-1",
        "1. f3 e5 ; White had hoped for 1-0\n2. g4 Qh4# 0-1",
        '[result "0-1"]\n1 . f3 1...e5 2.g4?? Qh4#',
    ],
)
def test_the_import_format_is_read(read_back, text):
    assert read_back(text).sets[0].legs[0].actions == MATED.actions


def test_we_read_the_main_lines_that_python_chess_writes(read_back):
    rng, games = Random(1), [chess.pgn.Game({"Result": "1/2-1/2"}) for _ in range(8)]
    for game in games:
        nodes = [game]
        for _ in range(40):
            node = rng.choice(nodes[-2:])
            move = rng.choice(sorted(node.board().legal_moves, key=str))
            comment = rng.choice(["", "", "1-0 ; (so", '[Site "x"]\n' * 3])
            nodes.append(node.add_variation(move, comment=comment, nags=[rng.randrange(9)]))
    text = "\n\n".join(game.accept(chess.pgn.StringExporter(columns=40)) for game in games)
    read = [each.legs[0].actions for each in read_back(text).sets]
    assert read == [[move.uci() for move in game.mainline_moves()] for game in games]


def test_a_result_that_is_given_two_ways_is_left_out(read_back):
    games = read_back('[Result "1-0"]\n1. e4 0-1\n1. d4 1-0')
    assert len(games.sets) == 1 and "Result is 1-0, but it ends in 0-1" in games.notes[0]


async def test_games_are_read_and_checked_only_as_they_are_wanted(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(pgn_reading, "APART", 2)
    games = [f'[White "w{n}"]\n1. {"e5" if n == 1 else "e4"} 1-0\n' for n in range(100)]
    (path := tmp_path / "many.pgn").write_text("".join(games) + "1. c4 *")
    mirror = FileMirror(path, None)
    run = mirror.runs[FILE_RUN]
    assert run.summary["sets"] < 30
    with pytest.raises(ArenaError, match="line 3: move 1, 'e5'"):
        await anext(mirror.sets(FILE_RUN, 1, 1))
    await print_games(mirror, run, 50, None, as_json=True)
    printed = json.loads(capsys.readouterr().out)
    assert [game["bots"][0] for game in printed["games"]] == [f"w{n}" for n in range(50, 100)]
    assert "1 game left out" in printed["notes"][0]
    assert mirror.runs[FILE_RUN].summary["sets"] == 100


def test_a_bots_commit_is_a_tag():
    run = finished_match(7, GameSpec("chess"), "ab")
    run.summary["bots"][1]["commit"] = "0123456789ab"
    PgnWriter(run, file := io.StringIO()).write(SetRecord(0, [LATE]))
    assert '[WhiteCommit "0123456789ab"]' in file.getvalue()


def test_a_tournament_is_one_file_without_its_outdated_matches(tmp_path, read_back):
    for third in ("random", "c=random"):
        text = 'game = "chess"\ngames = 2\nmax_moves = 1\n[bots]\na = "random"\nb = "random"\n'
        (tmp_path / "t.toml").write_text(f'{text}c = "{third}"')
        run = arena.tournament(tmp_path / "t.toml", workers=1)
    asyncio.run(export_run(run.id, "pgn", file := io.StringIO(), RunSettings()))
    games = read_back(file.getvalue())
    assert sorted(games.names) == ["a", "b", "c"]
    assert [len(each.legs) for each in games.sets] == [2, 2, 2]
