import json
from random import Random

import chess
import pytest

from arena.games.chess.state import ChessState
from protocol.transport import encode

KIWIPETE = "r3k2r/p1ppqpb1/bn2pnp1/3PN3/1p2P3/2N2Q1p/PPPBBPPP/R3K2R w KQkq - 0 1"
SHUFFLE = "g1f3 g8f6 f3g1 f6g8"


def played(fen, moves="", **options):
    return ChessState(fen, moves.split(), **options)


@pytest.mark.parametrize(
    ("fen", "chess960"),
    [(KIWIPETE, False), ("1r2k1r1/pppppppp/8/8/8/8/PPPPPPPP/R4KR1 w GAgb - 0 1", True)],
)
def test_the_shortcuts_agree_with_python_chess_in_random_games(fen, chess960):
    rng = Random(1)
    for _ in range(12):
        state, board = played(fen, chess960=chess960), chess.Board(fen, chess960=chess960)
        while state.to_act and len(state.actions) < 80:
            assert state.fen == (board.shredder_fen() if chess960 else board.fen())
            moves = {move.uci(): move for move in board.legal_moves}
            king = chess.square_name(board.king(board.turn))
            tries = [move.uci() for move in board.pseudo_legal_moves]
            tries += [each[:4] + "q" for each in tries]
            tries += [king + file + king[1] for file in "abcdefgh"]
            legal = state.legal(state.to_act[0])
            assert {each for each in tries if each in legal} == set(legal) == set(moves)
            special = [
                text
                for text, move in sorted(moves.items())
                if board.is_castling(move) or board.is_en_passant(move)
            ]
            state.push(action := rng.choice(special * 8 + sorted(moves)))
            board.push_uci(action)


@pytest.mark.parametrize("action", ["e1h1", "0000", "e2e2", "E2E4", "d5d6q", "Q@e4", "", None])
def test_only_a_listed_spelling_is_legal(action):
    assert action not in played(KIWIPETE).legal(0)


def test_legal_moves_outlive_their_position_and_travel_as_a_list():
    state = played(chess.STARTING_FEN)
    legal = state.legal(0)
    state.push("e2e4")
    assert "d2d4" in legal
    assert len(json.loads(encode(legal))) == 20


@pytest.mark.parametrize(
    ("fen", "moves", "ending", "white"),
    [
        (chess.STARTING_FEN, "f2f3 e7e5 g2g4 d8h4", "checkmate", 0),
        (chess.STARTING_FEN, f"{SHUFFLE} {SHUFFLE}", "repetition", 0.5),
        # Nothing can take the pawn in passing, so its position counts as the first occurrence.
        (chess.STARTING_FEN, f"e2e4 e7e5 {SHUFFLE} {SHUFFLE}", "repetition", 0.5),
        ("7k/8/6K1/8/8/8/8/5Q2 w - - 0 1", "f1f7", "stalemate", 0.5),
        ("7k/8/6K1/8/8/8/8/5Q2 w - - 99 70", "f1f2", "fifty moves", 0.5),
        ("7k/8/6K1/8/8/8/8/5Q2 w - - 99 70", "f1f8", "checkmate", 1),
        ("7k/8/8/8/8/8/r7/KN6 w - - 0 1", "a1a2", "insufficient material", 0.5),
        ("6bk/8/8/8/8/8/r7/KB6 w - - 0 1", "b1a2", "insufficient material", 0.5),
    ],
)
def test_endings(fen, moves, ending, white):
    *before, last = moves.split()
    state = ChessState(fen, before)
    assert state.to_act
    state.push(last)
    assert (state.to_act, state.ending, state.payoffs) == ((), ending, [white, 1 - white])


@pytest.mark.parametrize("pieces", ["5b1k/8/8/8/8/8/8/KB6", "7k/8/8/8/8/8/8/KNN5"])
def test_two_other_minor_pieces_play_on(pieces):
    assert played(f"{pieces} b - - 0 1").to_act == (1,)
