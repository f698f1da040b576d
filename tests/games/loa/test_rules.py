from pathlib import Path
from random import Random

import pytest

from arena.games.loa.movefile import read_games
from arena.games.loa.rules import BLACK, START, WHITE, Position, connected
from arena.games.loa.state import Board, positions_in

RECORDS = Path(__file__).parents[4] / "shared" / "data" / "loa"
SHUFFLE = ["b1-b3", "a2-c2", "b3-b1", "c2-a2"]


def position(black, white, turn=BLACK):
    def pieces(names):
        return sum(1 << "abcdefgh".index(file) + 8 * int(rank) - 8 for file, rank in names.split())

    return Position(pieces(black), pieces(white), turn)


def perft(position, depth):
    moves = position.moves()
    return len(moves) if depth == 1 else sum(perft(position.after(m), depth - 1) for m in moves)


def test_perft():
    assert [perft(START, depth) for depth in (1, 2, 3, 4)] == [36, 1_244, 44_952, 1_563_208]


def test_moves_and_winners_are_open_spiels():
    game = pytest.importorskip("pyspiel").load_game("lines_of_action")
    rng = Random(1)
    connections = 0
    for _ in range(60):
        board, theirs = Board(), game.new_initial_state()
        while not theirs.is_terminal():
            actions = {theirs.action_to_string(action): action for action in theirs.legal_actions()}
            assert sorted(board.legal(*board.to_act)) == sorted(actions)
            move = rng.choice(sorted(actions))
            board.push(move)
            theirs.apply_action(actions[move])
        if board.ending == "connection":
            connections += 1
            assert board.payoffs == [(1 + value) / 2 for value in theirs.returns()]
    assert connections > 40


@pytest.mark.skipif(not RECORDS.is_dir(), reason="../shared/data is absent")
@pytest.mark.parametrize(
    ("name", "winner"),
    [*((f"appendix_E_game{n}", w) for n, w in enumerate("WBWBWWB", 1)), ("shortest_game", "B")],
)
def test_records_replay_to_their_winners(name, winner, tmp_path):
    path = tmp_path / "game.txt"
    path.write_text((RECORDS / f"{name}.txt").read_text().replace("\n", " "))
    (moves,) = read_games(path)
    assert Board(moves.split()).payoffs == ([1, 0] if winner == "B" else [0, 1])


def test_units_do_not_join_round_the_edge():
    assert connected(position("a1 b2 c1 d1", "").black)
    assert connected(position("h8", "").black)
    assert not connected(position("h1 a2", "").black)
    assert not connected(position("h1 a1", "").black)
    assert not connected(position("h1 a3", "").black)


def test_a_side_with_no_move_passes():
    board = Board(start=position("a1 h1", "a2 b2 b1 g1 g2 h2"))
    assert board.legal(BLACK) == ["pass"]
    board.push("pass")
    assert board.to_act == (WHITE,)
    assert positions_in(board.view(WHITE))[0].turn == BLACK


@pytest.mark.parametrize(
    ("black", "payoffs", "ending"),
    [
        ("a1 d2", [0.5, 0.5], "simultaneous connection"),
        ("a1 d2 h4", [0, 1], "connection"),
    ],
)
def test_a_capture_may_connect_the_enemy(black, payoffs, ending):
    start = position(black, "c1 g7 h8")
    assert "a1xc1" in start.moves()
    board = Board(["a1xc1"], start=start)
    assert (board.payoffs, board.ending, board.to_act) == (payoffs, ending, ())


def test_the_third_repetition_draws():
    board = Board()
    for move in SHUFFLE * 2:
        assert move in board.legal(*board.to_act)
        board.push(move)
    assert (board.payoffs, board.ending, board.to_act) == ([0.5, 0.5], "repetition", ())


def test_a_view_gives_the_positions_since_the_last_capture():
    board = Board(["c1xa3"])
    expected = [board.position]
    early = board.view(WHITE)
    for move in ("h2-f2", "b8-b6"):
        board.push(move)
        expected.append(board.position)
    assert positions_in(board.view(WHITE)) == expected
    assert early["moves"] == ["c1xa3"]
    assert early["board"][5:] == ["b......w", "w......w", ".b.bbbb."]
