"""A user's own game, as a file or a class."""

import asyncio
import io
import json
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import arena
from arena import ArenaError, plugins
from arena.reports.painters.rules import Rules
from arena.reports.painters.text import TextPainter
from arena.runs.export import export_run
from arena.runs.settings import RunSettings
from arena.sources.games import find_game, load_game, packed_game, serve_game, unpack_game
from arena.store.database import Store
from protocol.records import Entrant, GameSpec, MatchSpec
from tests.support import ARENA, local_arena

EXAMPLE = Path(__file__).parents[2] / "examples" / "games" / "bidding.py"
QUICK = {"games": 20, "seed": 1, "workers": 1}


@pytest.fixture(autouse=True)
def new_process(monkeypatch):
    """Forget the games that other tests loaded. Calling it does so again."""
    monkeypatch.setattr(plugins, "_own_games", {})
    monkeypatch.setattr(sys, "path", sys.path[:])
    return plugins._own_games.clear


@pytest.fixture
def game(tmp_path):
    """The example, with the size of its prizes in a module beside it."""
    (tmp_path / "sizes.py").write_text("MOST = 10\n")
    source = EXAMPLE.read_text().replace("(1, 10)", "(1, MOST)") + "\nfrom sizes import MOST\n"
    (file := tmp_path / "bidding.py").write_text(source)
    return file


def test_a_file_and_its_class_are_one_game(game):
    of_file = arena.match(f"{game}:prizes=3", "random", "random", pairing="none", **QUICK)
    factory = partial(plugins.game_class(load_game(game)), prizes=3)
    of_class = arena.match(factory, "random", "random", pairing="none", **QUICK)
    assert of_file.bots == of_class.bots and of_file.bots[0].stderr
    assert (of_file.game, of_file.decisions) == ("bidding", 20 * 3 * 2) == (of_class.game, 120)
    assert "sizes" not in sys.modules


def test_stored_runs_find_the_file_and_notice_a_change(cli, game, tmp_path):
    arena.match(game, "random", "random", **QUICK)
    cli("export", 1, "--out", "games.jsonl")
    for source in (1, "games.jsonl"):
        done = cli("replay", source, "--json")
        assert len(json.loads(done.stdout)["games"]) == 20 and not done.stderr

    (tmp_path / "sizes.py").write_text("MOST = 9\n")
    assert "bidding.py has changed since" in cli("export", 1).stderr
    with pytest.raises(ArenaError, match=r"bidding.py has changed.*--game"):
        arena.explain(1)
    assert arena.explain(1, game=game).id == 1
    with pytest.raises(ArenaError, match=r"bidding.py has changed.*--allow-changes"):
        arena.resume(1, games=30)
    assert arena.resume(1, games=30, allow_changes=True, workers=1).games == 30


def test_a_file_that_has_moved_is_named_again(game, tmp_path, new_process):
    spec = load_game(game)
    (moved := tmp_path / "moved").mkdir()
    for name in ("bidding.py", "sizes.py"):
        shutil.move(tmp_path / name, moved)
    new_process()
    with pytest.raises(ArenaError, match=r"cannot be found. Name it with --game"):
        find_game(spec)
    find_game(spec, moved / "bidding.py", strict=True)
    assert plugins.make_game(spec).purse == 20


async def test_an_arena_takes_a_game_only_from_its_operator(game, new_process):
    def match(spec):
        return MatchSpec(spec, [Entrant("a"), Entrant("b")], 2)

    spec = load_game(game)
    new_process()
    async with local_arena() as place:
        await place.bot("a"), await place.bot("b")
        with pytest.raises(ArenaError, match=r"not loaded the game bidding.*serve --game"):
            await place.client.play(match(spec))
        with pytest.raises(ArenaError, match="there is no game"):
            await place.client.play(match(GameSpec(str(game))))
        serve_game(game)
        for each in (spec, GameSpec("bidding")):
            assert (await place.client.play(match(each))).run.status == "finished"
        with pytest.raises(ArenaError, match="another version of the game bidding"):
            await place.client.play(match(GameSpec("bidding", version="0" * 16)))


def test_a_game_named_like_an_installed_one_is_not_taken_for_it(game):
    file = game.rename(game.with_name("chess.py"))
    assert arena.match(file, "random", "random", **QUICK).game == "chess.py"
    with pytest.raises(ArenaError, match=r"PGN holds chess, not chess\.py"):
        asyncio.run(export_run(1, "pgn", io.StringIO(), RunSettings()))
    with pytest.raises(ArenaError, match=r"play chess, not chess\.py"):
        arena.match(file, "uci:glaurung", "random", **QUICK)
    spec = load_game(file)
    assert type(Rules(spec).painter) is TextPainter

    class Leduc(plugins.game_class(spec)):
        pass

    assert load_game(Leduc).name == "own_leduc"


def test_a_packed_game_plays_without_its_files(game, tmp_path, new_process):
    spec = load_game(game)
    packed = packed_game(spec)
    game.unlink(), (tmp_path / "sizes.py").unlink()
    new_process()
    unpack_game(packed, spec, tmp_path / "worker")
    assert plugins.make_game(spec).prizes == 6


def test_the_interface_shows_the_games_own_text(game):
    rules = Rules(load_game(game))
    view = rules.game.start({"prizes": [7, 1]}, 2).view(0)
    assert rules.painter._drawing(view).startswith("Prize: 7, and 1 more")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = 1", "defines no subclass of arena.Game"),
        ("import arena\nclass A(arena.Game): pass", "A needs a method start"),
        ("import arena\nclass A(arena.Game): pass\nclass B(arena.Game): pass", "g.py:class=A"),
        ("\n\n1 / 0", r'(?s)g.py", line 3.*ZeroDivisionError'),
        ("def", r'(?s)g.py", line 1.*SyntaxError'),
    ],
)
def test_a_wrong_file_gets_its_cause(tmp_path, source, message):
    (tmp_path / "g.py").write_text(source)
    with pytest.raises(ArenaError, match=message):
        load_game("g.py", tmp_path)


def test_a_game_that_is_sent_runs_beside_its_data_until_it_is_edited(tmp_path):
    (file := tmp_path / "mine.py").write_text(f"{EXAMPLE.read_text()}\nBidding.file = __file__\n")
    packed = packed_game(spec := load_game(file))
    unpack_game(packed, spec, tmp_path / "copy")
    assert plugins.game_class(spec).file == str(file)
    file.write_text("")
    unpack_game(packed, spec, tmp_path / "copy")
    assert plugins.game_class(spec).file == str(tmp_path / "copy" / "mine.py")


def test_a_store_that_a_games_file_names_is_none_of_its_rules(game):
    game.write_text(f"{game.read_text()}\nSTORE = 'runs.db'\n")
    before = load_game(game)
    Store(game.with_name("runs.db")).close()
    assert load_game(game) == before


def test_a_game_with_two_names_is_one_game(game):
    game.write_text(f"{game.read_text()}\nAuction = Bidding\n")
    assert plugins.game_class(load_game(game)).__name__ == "Bidding"


def test_a_fault_in_prepare_is_told_once(game):
    game.write_text(f"{game.read_text()}\nBidding.prepare = lambda self: 1 / 0\n")
    command = [*ARENA, "match", game, "random", "random", "--workers", "1"]
    errors = subprocess.run(command, capture_output=True, text=True, timeout=120).stderr
    assert errors.startswith("Error: the rules of bidding raised ZeroDivisionError")
    assert errors.count("Traceback") == 1
