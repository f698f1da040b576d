import asyncio
import json

import pytest

import arena
import tuner
from arena import plugins
from arena.bridges.uci import bridge
from arena.host.stopwatch import Stopwatch
from arena.processes.launcher import Launcher
from arena.runs.check.run import check
from arena.sources.packing import PackedBot
from arena.sources.parsing import parse_bot
from protocol.errors import ArenaError
from protocol.records import Adjudication, MatchSpec, Trial
from tests.bridges.uci.playing import NORMAL, START, games_of
from tests.support import local_arena


def test_the_dialogue(mock):
    options = ":King Safety (Middle Game)=7,depth=3,hash=16,style=Wild,EvalFile=a,b.nnue,Depth=4"
    result = arena.match(START, mock("a", options=options), mock("b"), clock="40/60+1", **NORMAL)
    heard = mock.heard("a")
    before = heard[: heard.index("position startpos")]
    assert before[:2] == ["uci", "setoption name Threads value 1"]
    assert before[-4:] == ["setoption name Clear Hash", "ucinewgame", "isready", "isready"]
    assert {line.removeprefix("setoption name ") for line in heard if " value " in line} == {
        *("Threads value 1", "OwnBook value false", "Ponder value false", "Hash value 16"),
        *("King Safety (Middle Game) value 7", "Style value Wild", "EvalFile value a,b.nnue"),
        "Depth value 4",
    }
    assert heard[len(before) + 1] == (
        "go depth 3 wtime 61000 btime 61000 winc 1000 binc 1000 movestogo 40"
    )
    assert heard[len(before) + 3] == "position startpos moves g1f3 g8f6"
    assert heard.count("ucinewgame") == 3  # At the start, and for each game.
    black = next(line for line in mock.heard("b") if line.startswith("go")).split()
    assert int(black[2]) > int(black[4]) == 61000
    assert heard[-1] == "quit"
    note = games_of(result)[0]["info"]["0"]
    assert note.pop("seconds") >= 0
    assert note == {"depth": 3, "score": 25, "nodes": 70, "pv": ["g1f3", "a7a6"]}


def test_without_a_limit_it_says_which_it_uses(mock, caplog):
    arena.match(START, mock("a"), mock("b", options=":depth=1"), **NORMAL)
    assert "a has no limit, so it searches to depth 6" in caplog.text
    assert "go depth 6" in mock.heard("a")


@pytest.mark.parametrize(
    ("fault", "reason"), [("illegal", "illegal"), ("crash", "crash"), ("hang", "late")]
)
def test_a_fault_loses_one_game_and_the_next_is_played(mock, monkeypatch, tmp_path, fault, reason):
    # The arena's time passes only in the hang, however busy the machine is.
    monkeypatch.setattr(Stopwatch, "now", lambda self: float((tmp_path / "a.hung").exists()))
    monkeypatch.setattr(Stopwatch, "lag", lambda self: 0.0)
    monkeypatch.setattr(bridge, "OVERTIME", 0.5)
    result = arena.match(START, mock("a", fault), mock("b"), move_time=0.7, **NORMAL)
    lost, drawn = games_of(result)
    assert [(each["at"], each["reason"]) for each in lost["forfeits"]] == [(2, reason)]
    assert (drawn["payoffs"], "forfeits" in drawn) == ([0.5, 0.5], False)


@pytest.mark.parametrize(
    ("game", "options", "message"),
    [
        ("chess", ":stile=Wild", "no option 'stile'.* Did you mean 'style'"),
        ("chess", ":Hash=4096", "must be from 1 to 1024"),
        ("chess", ":Hash=4,hash=8", "'Hash' is given twice"),
        ("chess:chess960=on", "", "cannot play Chess960"),
        ("loa", "", "play chess, not loa"),
    ],
)
def test_mistakes_are_refused_before_play(mock, game, options, message):
    with pytest.raises(ArenaError, match=message):
        arena.match(game, mock("a", options=options), mock("b"), **NORMAL)


WEATHER = {"King Safety (Middle Game)": {"value": 90, "min_value": 0, "max_value": 150, "step": 9}}


@pytest.mark.parametrize(
    ("only", "file", "tuned"),
    [
        (None, None, ["king_safety_middle_game", "depth_option"]),
        ("*h*", None, ["depth_option"]),
        ("Hash,k*", None, ["hash", "king_safety_middle_game"]),
        (None, json.dumps(WEATHER), ["king_safety_middle_game"]),
        (None, "LmrBase, float, 0.8, 0.5, 1.0, 0.025, 0.002", ["lmrbase"]),
    ],
)
def test_what_is_tuned(mock, tmp_path, only, file, tuned):
    (path := tmp_path / "params").write_text(file or "")
    settings = {"only": only, "params": file and path, "games": 40, "test_games": 4, "workers": 1}
    result = tuner.tune(START, mock("a", options=":depth=1"), max_moves=1, seed=1, **settings)
    assert result.names == tuned
    changed = {line.split(" value ")[0] for line in mock.heard("a") if " value " in line}
    assert len(changed) == len(tuned) + 3  # Beside Threads, OwnBook and Ponder.


def test_a_frozen_row_is_sent_even_at_the_engines_default(mock, tmp_path):
    (file := tmp_path / "ranges.toml").write_text(
        "HASH = {frozen = true}\nstyle = {frozen = false}"
    )
    settings = {"games": 40, "test_games": 4, "workers": 1, "max_moves": 1, "params": file}
    tuner.tune(START, mock("a", options=":depth=1"), **settings)
    assert any(line.startswith("setoption name Hash value") for line in mock.heard("a"))


def test_out_has_the_tuned_options_as_they_were_spelt_and_crashes_are_counted(mock, tmp_path):
    (ranges := tmp_path / "ranges").write_text("KING SAFETY (Middle Game),90,0,150\nLmrBase,1,0,2")
    files = {"params": ranges, "out": (out := tmp_path / "best.txt")}
    settings = {"games": 80, "test_games": 4, "workers": 1, "max_moves": 2, "seed": 1}
    rival = mock("b", "once", ":depth=1")
    result = tuner.tune(
        START, mock("a", "", ":depth=1,hash=8"), opponent=rival, **files, **settings
    )
    names = [line.split(",")[0] for line in out.read_text().splitlines()]
    assert names == ["KING SAFETY (Middle Game)", "LmrBase"]
    assert (result.crashes, result.programs) == ({"b": 1}, {"a": "Mock", "b": "Mock"})


def test_a_tournament_counts_crashes_and_names_engines(mock, tmp_path):
    (file := tmp_path / "t.toml").write_text(f'game = "{START}"')
    bots = {"a": mock("a", "once", ":depth=1")[2:], "b": "random"}
    result = arena.tournament(file, bots=bots, max_moves=2, **NORMAL)
    rows = {row.name: (row.crashes, row.program) for row in result.standings}
    assert rows == {"a": (1, "Mock"), "b": (0, None)}


def test_a_file_of_values_reaches_an_engine_that_is_sent_to_a_cluster(mock, tmp_path):
    (path := tmp_path / "config.json").write_text(json.dumps(WEATHER))
    packed = PackedBot.of(parse_bot(mock("a", options=f":depth=1,params={path}")))
    path.unlink()
    arena.match(START, packed.unpack(tmp_path / "there"), "random", max_moves=1, **NORMAL)
    assert "setoption name King Safety (Middle Game) value 90" in mock.heard("a")


def test_debians_engines_repeat_their_games_at_any_concurrency():
    bots = ("uci:glaurung:depth=1", "uci:toga2:depth=2,hash=4")
    first, second = (
        games_of(arena.match("chess", *bots, games=6, max_moves=20, workers=n, seed=1))
        for n in (1, 2)
    )
    assert [game["actions"] for game in first] == [game["actions"] for game in second]
    assert not any("forfeits" in game for game in first)


def test_stockfish_plays_chess960_by_nodes(tmp_path):
    # An engine that was not told of Chess960 would not follow these castlings.
    fen = "r3k3/2ppp3/8/8/8/8/2P1P3/4K2R w Ha - 0 1"
    (book := tmp_path / "book.pgn").write_text(f'[FEN "{fen}"]\n1. O-O O-O-O')
    bot = "uci:stockfish:nodes=300"
    result = arena.match(f"chess:chess960=on,openings={book}", bot, bot, max_moves=9, **NORMAL)
    assert [each.forfeits for each in result.bots] == [0, 0]


def test_an_engine_that_ignores_nodes_is_refused_and_named():
    with pytest.raises(
        ArenaError, match=r"^uci:toga2:nodes=1000,hash=4: it ignores nodes.*depth=N"
    ):
        arena.match("chess", "uci:toga2:nodes=1000,hash=4", "uci:glaurung:depth=1", **NORMAL)


def test_check_names_a_quirk_that_the_limit_in_use_does_not_meet(monkeypatch):
    monkeypatch.setattr("arena.runs.check.bot.QUESTIONS", 3)
    result = asyncio.run(check("chess", "uci:toga2:depth=1,hash=4"))
    (quirk,) = [each.detail for each in result.checks if each.check == "quirk"]
    assert result.ok
    assert "ignores nodes" in quirk


async def test_toga_does_not_score_by_the_options_of_earlier_games():
    async def last_scores(*materials):
        toga, played = await launcher.start("uci:toga2:depth=2,hash=4"), []
        trials = [Trial([0], [{"material": each}, {}]) for each in materials]
        match = MatchSpec(game, [toga.entrant, other.entrant], trials=trials, seed="1")
        match.adjudication = Adjudication(max_moves=8)
        await place.client.play(match, records=played.extend)
        return [note.get("score") for leg in played[-1].legs for note in leg.info.values()]

    game = plugins.read_game("chess")
    async with local_arena() as place, Launcher(place.client, game, workers=1) as launcher:
        other = await launcher.start("uci:toga2:depth=1,hash=4,material=50")
        assert await last_scores(100, 150, 200) == await last_scores(200)


def test_restart_gives_each_game_a_new_process_with_its_options(mock):
    options = ":depth=1,restart=on,hash=16,EvalFile=b.nnue"
    arena.match(START, mock("a", options=options), "random", max_moves=1, **NORMAL)
    heard = mock.heard("a")
    assert heard.count("uci") == heard.count("setoption name EvalFile value b.nnue") == 2
    assert heard.count("setoption name OwnBook value false") == 2
