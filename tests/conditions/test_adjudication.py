import asyncio
import json

import pytest

import arena
from arena.conditions.adjudication import Adjudicator, read_adjudication
from arena.formats.registry import read_games
from arena.games.chess.state import ChessState
from arena.runs.export import export_run
from arena.runs.settings import RunSettings
from protocol.errors import ArenaError
from protocol.records import Ruling

QUIET = "g1f3 g8f6 b1c3 b8c6 a1b1 a8b8 h1g1 h8g8 b1a1 b8a8"
PAWN = "g1f3 g8f6 b1c3 e7e6 a1b1 b8c6 h1g1 h8g8 b1a1 a8b8"
RESIGN, DRAW = "movecount=2,score=400", "movecount=2,score=10"


@pytest.mark.parametrize(
    ("rules", "moves", "scores", "ply", "ruling"),
    [
        ({"resign": RESIGN}, QUIET, [0, -400, 0, -399, 0, -400, 0, -500], 8, ("resignation", 1)),
        ({"resign": RESIGN}, QUIET, [-900, 0, None, 0, -900, 0, "mated"], 7, ("resignation", 0)),
        (
            {"resign": f"{RESIGN} twosided=true"},
            QUIET,
            [0, -400, 400, -400, 400, -400],
            6,  # The run is long enough a ply sooner, but then the winner has moved.
            ("resignation", 1),
        ),
        ({"draw": DRAW}, QUIET, [0, 11, 10, -10, 0, 0], 6, ("level scores", None)),
        ({"draw": DRAW}, QUIET, [0, 0, None, 0, 0, 0, 0], 7, ("level scores", None)),
        ({"draw": DRAW}, PAWN, [0] * 10, 7, ("level scores", None)),
        ({"draw": f"movenumber=4,{DRAW}"}, QUIET, [0] * 10, 8, ("level scores", None)),
        ({"max_moves": 2}, QUIET, [None] * 10, 4, ("length", None)),
    ],
)
def test_the_first_ruling(rules, moves, scores, ply, ruling):
    given = {"resign": None, "draw": None, "max_moves": None} | rules
    adjudicator = Adjudicator(read_adjudication(**given))
    state = ChessState("rnbqkbnr/pppppppp/8/8/8/8/PPPPPPPP/RNBQKBNR w KQkq - 0 1")
    for move, score in zip(moves.split(), scores):
        (seat,) = state.to_act
        state.push(move)
        info = {"mate": -4} if score == "mated" else {"score": score}
        if found := adjudicator.after_move(seat, info, state):
            break
    assert (len(state.actions), found) == (ply, Ruling(*ruling))


@pytest.mark.parametrize(
    ("game", "resign", "message"),
    [
        ("loa", "3/400", "Write options as key=value"),
        ("loa", "score=400", "movecount.*for example"),
        ("loa", "movecont=3,score=4", "Did you mean 'movecount'"),
        ("kuhn", RESIGN, "only a win/loss game"),
    ],
)
def test_mistakes_are_named(game, resign, message):
    with pytest.raises(ArenaError, match=message):
        arena.match(game, "random", "random", resign=resign)


GLOOMY = """
from arena import Bot

class Gloomy(Bot):
    def act(self, turn):
        turn.info["score"] = -500
        return turn.legal[0]
"""


def test_a_tournament_of_loa_keeps_its_rulings_in_the_record(tmp_path):
    (tmp_path / "gloomy.py").write_text(GLOOMY)
    (file := tmp_path / "league.toml").write_text(
        'game = "loa"\ngames = 2\nresign = { movecount = 2, score = 400 }\n'
        '[bots]\ngloomy = "gloomy.py"\nrandom = "random"\n'
    )
    table = arena.tournament(file, workers=1)
    with (out := tmp_path / "games.jsonl").open("w") as stream:
        asyncio.run(export_run(table.id + 1, "jsonl", stream, RunSettings()))
    lines = [json.loads(line) for line in out.read_text().splitlines()]
    assert [line["ruling"] for line in lines] == [
        {"reason": "resignation", "loser": line["bots"].index("gloomy")} for line in lines
    ]
    assert len(read_games(out).sets[0].legs) == 2  # Which replays them by the rules.


def test_moves_made_at_the_same_time_each_count(tmp_path):
    result = arena.match("campaign", "random", "random", games=2, max_moves=1, workers=1)
    with (out := tmp_path / "games.jsonl").open("w") as stream:
        asyncio.run(export_run(result.id, "jsonl", stream, RunSettings()))
    assert [len(json.loads(line)["actions"]) for line in out.read_text().splitlines()] == [2, 2]
