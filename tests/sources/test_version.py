"""A run plays one version of a bot, or stops and names the file."""

import os
import sys
from pathlib import Path

import pytest

import arena
from arena.sources.source_files import all_files
from arena.sources.spec import parse_bot
from arena.sources.version import check_unchanged, source_digests

BOT = """
import os
from pathlib import Path
from arena import Bot, Param
from helper import ACT

class Mine(Bot):
    params = {"x": Param(0.5, 0, 1)}

    def __init__(self, file: str = ""):
        self.file, self.turns = file, 0

    def act(self, turn):
        self.turns += 1
        if self.turns == 5 and not Path("crashed").exists():
            Path("crashed").touch()
            %s
            os._exit(1)
        return ACT
"""
EDIT_FROM_OUTSIDE = "os.system('echo ACT = \\\\\\'raise\\\\\\' > helper.py')"
LEAGUE = "game = 'kuhn'\ngames = 4\nisolate = false\n[bots]\nme = 'bot.py'\na = 'caller'\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("helper.py").write_text("ACT = 'call'")
    Path("bot.py").write_text(BOT % EDIT_FROM_OUTSIDE)
    return tmp_path


@pytest.mark.parametrize(
    ("text", "top", "expected"),
    [
        ("b.py", "import json, arena, team.a", "b.py team/__init__.py team/a.py team/deep.py"),
        ("b.py", "def f():\n from helper import ACT", "b.py helper.py"),
        ("b.py", "import sys; sys.path.append('lib'); import far", "b.py lib/far.py"),
        ("b.py", "import importlib; importlib.import_module(f'lib.{x}')", "b.py lib/far.py"),
        ("b.py:file=log.txt", "", "b.py log.txt"),
        ("exec:python b.py --log log.txt", "import helper", "b.py helper.py"),
        ("exec:python -m b", "import helper", "b.py helper.py"),
        pytest.param(
            "exec:nice ./run -c",
            "",
            "run",
            marks=pytest.mark.skipif(sys.platform == "win32", reason="no executable bit"),
        ),
        ("caller", "", ""),
    ],
)
def test_the_files_that_a_bot_is_made_of(folder, text, top, expected):
    files = {"b.py": top, "team/a.py": "from . import deep", "run": "#!/bin/sh"}
    files |= dict.fromkeys(["team/__init__.py", "team/deep.py", "lib/far.py", "log.txt"], "")
    for name, content in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(content)
        Path(name).chmod(0o755)
    found = {path.relative_to(folder).as_posix() for path in all_files(parse_bot(text))}
    assert found == set(expected.split())


def test_a_checkout_of_the_arena_beside_a_bot_is_no_part_of_it(folder):
    Path("arena").mkdir()
    Path("arena/__init__.py").write_text("Bot = Param = None")
    Path("arena/packages.py").touch()
    assert [path.name for path in all_files(parse_bot("bot.py"))] == ["bot.py", "helper.py"]


@pytest.mark.skipif(os.name == "nt", reason="edits the file with a POSIX shell")
def test_a_restart_and_a_resume_refuse_an_edited_module():
    with pytest.raises(arena.ArenaError, match=r"helper\.py has changed .* Undo the change"):
        arena.match("kuhn", "bot.py", "caller", games=200, workers=1)
    with pytest.raises(arena.ArenaError, match=r"helper\.py has changed .* --allow-changes"):
        arena.resume()
    Path("helper.py").write_text("ACT = 'call'")
    assert arena.resume(workers=1).games == 200


def test_a_file_that_the_bot_writes_stops_nothing():
    Path("table.txt").write_text("0")
    Path("bot.py").write_text(BOT % "Path(self.file).write_text('1')")
    before = source_digests(["bot.py:file=table.txt"])
    assert arena.match("kuhn", "bot.py:file=table.txt", "raiser", games=40, workers=1).games == 40
    assert Path("table.txt").read_text() == "1"
    check_unchanged(before, ["bot.py:file=table.txt"])
    with pytest.raises(arena.ArenaError, match=r"table\.txt has changed"):
        check_unchanged(before, ["caller"])


def test_a_tournament_stops_at_an_edit_and_then_replays_that_bot():
    Path("crashed").touch()
    Path("league.toml").write_text(LEAGUE)
    first = arena.tournament("league.toml", workers=1)
    Path("league.toml").write_text(LEAGUE + "b = 'caller'\n")

    def edit(progress):
        Path("helper.py").write_text("ACT = 'raise'")

    with pytest.raises(arena.ArenaError, match=r"helper\.py has changed"):
        arena.tournament("league.toml", workers=1, progress=edit)
    again = arena.tournament("league.toml", workers=1)
    assert len(again.matches) == 3
    assert first.matches[0].id not in [match.id for match in again.matches]


def test_a_module_with_a_very_long_formula_is_found(tmp_path):
    (tmp_path / "evolved.py").write_text("ACT = " + " + ".join(["1"] * 500))
    (tmp_path / "long.py").write_text("from evolved import ACT")
    assert tmp_path / "evolved.py" in all_files(parse_bot(tmp_path / "long.py"))
