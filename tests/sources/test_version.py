"""A run plays one version of a bot, or stops and names the file."""

import asyncio
import os
import sys
from pathlib import Path

import pytest

import arena
from arena.sources.parsing import parse_bot
from tests.support import calling, local_arena, start

BOT = """
import asyncio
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


def all_files(spec):
    return list(map(Path, spec.version.files))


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
        ("exec:python b.py --net=log.txt", "import helper", "b.py helper.py log.txt"),
        ("exec:java -cp lib:team -x Main.jar", "", "lib team"),
        ("b.py:ckpt=log.txt", "", "b.py log.txt"),
        ("b.py", "x = HERE / 'lib' / 'w.bin'", "b.py lib/w.bin"),
        ("b.py", "open('lib/w.bin', 'a')", "b.py"),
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
    files = {"b.py": top, "team/a.py": "from . import deep", "run": "#!/bin/sh", "lib/w.bin": "1"}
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
        arena.match("kuhn", "bot.py", "caller", games=200, workers=1, isolate=False)
    with pytest.raises(arena.ArenaError, match=r"helper\.py has changed .* --allow-changes"):
        arena.resume()
    Path("helper.py").write_text("ACT = 'call'")
    assert arena.resume(workers=1).games == 200


@pytest.mark.parametrize(("isolate", "left"), [(False, "1"), (None, "0")])
def test_a_file_that_the_bot_writes_stops_nothing(isolate, left):
    Path("table.txt").write_text("0")
    Path("bot.py").write_text(BOT % "Path(self.file).write_text('1')")
    bots = "bot.py:file=table.txt", "raiser"
    assert arena.match("kuhn", *bots, games=40, workers=1, isolate=isolate).games == 40
    assert Path("table.txt").read_text() == left
    assert arena.resume(games=44, workers=1).games == 44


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


PLAYS = "from arena import Bot\nclass B(Bot):\n    def act(self, turn):\n        return %s\n"
EITHER = "MOVE if MOVE in turn.legal else 'call'"
QUICK = {"games": 4, "workers": 1}


@pytest.mark.skipif(os.name == "nt", reason="needs links")
def test_a_link_that_leads_to_another_bot_is_not_resumed():
    for name in ("call", "raise"):
        Path(f"{name}.py").write_text(f"MOVE = {name!r}\n" + PLAYS % EITHER)
    Path("now.py").symlink_to("call.py")
    first = arena.match("kuhn", "now.py", "random", **QUICK)
    assert first.bots[0].version == parse_bot("call.py").version.digest
    Path("now.py").unlink()
    Path("now.py").symlink_to("raise.py")
    with pytest.raises(arena.ArenaError, match="has changed"):
        arena.resume(games=8)


@pytest.mark.parametrize(
    ("line", "top", "file"),
    [
        ("net.py:ckpt=latest.txt", "", "latest.txt"),
        ("net.py", "MOVE = open('latest.txt').read()", "latest.txt"),
        ("net.py", "MOVE = open('lat' + str('est.txt')).read()", "latest.txt"),
        ("net.py", "try: import late\nexcept ImportError: pass", "late.py"),
    ],
)
def test_a_tournament_replays_a_bot_when_a_file_of_it_changes(line, top, file):
    Path("latest.txt").write_text("call")
    init = "    def __init__(self, ckpt: str = ''): ...\n"
    Path("net.py").write_text(f"MOVE = 'call'\n{top}\n{PLAYS % EITHER}{init}")
    Path("net.toml").write_text(f"game = 'kuhn'\n[bots]\nnet = '{line}'\nother = 'caller'")
    first, again = (arena.tournament("net.toml", **QUICK).matches for _ in range(2))
    assert first == again
    Path(file).write_text("raise" if file.endswith("txt") else "")
    assert arena.tournament("net.toml", **QUICK).matches[0].id != first[0].id


@pytest.mark.parametrize(("versions", "kept"), [("aa", True), ("ab", False), ([None] * 2, False)])
async def test_a_remote_bot_counts_as_unchanged_only_if_it_says_so(versions, kept):
    Path("t.toml").write_text("game = 'kuhn'\n[bots]\na = 'remote:carol'\nb = 'caller'")
    played = []
    for version in versions:
        async with local_arena(Path("served.db")) as place:
            await place.bot("carol", calling, bot_version=version)
            played += (await arena.tournament_async("t.toml", arena=place.url, **QUICK)).matches
            if len(played) == 1:
                match = await arena.match_async(
                    "kuhn", "remote:carol", "caller", arena=place.url, **QUICK
                )
                continue
            resuming = arena.resume_async(match.id, games=8, arena=place.url)
            if kept:
                assert (await resuming).games == 8
            else:
                with pytest.raises(arena.ArenaError, match=r"changed.*--allow-changes"):
                    await resuming
    assert (played[0].id == played[1].id) == kept


async def test_two_bots_cannot_share_a_name_and_a_token(monkeypatch):
    for name in ("call", "raise"):
        Path(f"{name}.py").write_text(f"MOVE = {name!r}\n" + PLAYS % EITHER)
    monkeypatch.setenv("ARENA_TOKEN", "shared")
    async with local_arena() as place:
        version = parse_bot("call.py").version.digest
        await place.bot("mine", calling, token="shared", bot_version=version)
        with start("bot", "raise.py", "--name", "mine", "--arena", place.url) as second:
            said = (await asyncio.to_thread(second.communicate, timeout=60))[1]
    assert second.returncode == 1 and "version" in said


@pytest.mark.skipif(os.name == "nt", reason="no executable bit")
@pytest.mark.parametrize(("word", "file"), [("dev", "games/dev"), ("./new", "new.exe")])
def test_the_program_that_runs_is_the_one_that_counts(folder, monkeypatch, word, file):
    monkeypatch.setattr("arena.sources.source_files.GAMES_PATH", str(folder / "games"))
    Path("games").mkdir()
    Path(file).write_text("#!/bin/sh\nwhile read turn; do echo call; done")
    Path(file).chmod(0o755)
    arena.match("kuhn", f"stdio:{word}", "caller", **QUICK)
    Path(file).write_text("#!/bin/sh\nwhile read turn; do echo fold; done")
    with pytest.raises(arena.ArenaError, match=f"{file} has changed"):
        arena.resume(games=8)


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
@pytest.mark.parametrize("exists", [True, False])
def test_a_log_that_a_word_names_stops_nothing(exists):
    if exists:
        Path("games.txt").write_text("earlier")
    Path("ref.sh").write_text('echo $2 >> "$1"; echo 1 0')
    arena.match("referee:sh ref.sh games.txt {seed} {p1} {p2}", "a", "b", **QUICK)
    assert arena.resume(games=8).games == 8
