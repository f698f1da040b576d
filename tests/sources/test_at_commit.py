import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import arena
from arena.processes.building import build_bot
from arena.processes.process import Processes
from arena.sources.packing import PackedBot
from arena.sources.parsing import parse_bot
from protocol.errors import ArenaError
from protocol.records import GameSpec

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="needs git")

BOT = """
from arena import Bot
import side
class Mine(Bot):
    def act(self, turn):
        return side.SIDE
"""


def git(*words):
    named = ["git", "-c", "user.name=t", "-c", "user.email=t@localhost", *words]
    return subprocess.run(named, check=True, capture_output=True, text=True).stdout.strip()


def commit(files):
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    git("add", *files)
    git("commit", "-m", "A change")
    return git("rev-parse", "HEAD")[:12]


@pytest.fixture(autouse=True)
def work(tmp_path, monkeypatch):
    (folder := tmp_path / "my work").mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setattr("arena.sources.commits.cache_dir", lambda: tmp_path / "cache")
    git("init", "-b", "main")
    return folder


async def built(text, folder=None, game=None):
    spec, processes = parse_bot(text, folder, game), Processes()
    try:
        await build_bot(spec, processes)
    finally:
        processes.close()
    return spec


def test_a_match_names_its_commit_and_keeps_to_it_when_the_branch_moves():
    first = commit({"bot.py": BOT, "side.py": "SIDE = 'call'"})
    Path("side.py").write_text("SIDE = 'nonsense'")
    result = arena.match("kuhn", "old=bot.py:git=main", "caller", games=4, workers=1)
    assert result.bots[0].commit == first and first in str(result)
    assert git("status", "--porcelain") == "M side.py"
    commit({"side.py": "SIDE = 'nonsense'"})
    again = arena.resume(result.id, games=8, workers=1)
    assert (again.games, again.bots[0].forfeits, again.bots[0].commit) == (8, 0, first)
    assert again.bots[0].version == result.bots[0].version


async def test_a_build_runs_once_for_each_commit_and_command_in_a_copy(tmp_path):
    commit({"source": "one"})
    text = f"uci:./engine:git=main,Hash=1,build=cp source engine && echo >> {tmp_path}/builds"
    before = parse_bot(text).version.digest
    specs = [await built(text), await built(text), await built(f"{text} && true")]
    commit({"source": "two"})
    specs.append(await built(text))
    assert [each.path("engine").read_text() for each in specs] == ["one", "one", "one", "two"]
    assert (tmp_path / "builds").read_text().count("\n") == 3 and not Path("engine").exists()
    assert specs[0].options == {"Hash": "1"} and specs[0].version.digest == before
    assert len({each.version.digest for each in specs}) == 3


async def test_a_failed_build_shows_its_output_and_the_next_starts_clean():
    commit({"source": ""})
    for _ in range(2):
        with pytest.raises(ArenaError, match=r"(?s)status 3.*\| no such header"):
            await built("uci:./e:git=HEAD,build=mkdir obj && echo no such header >&2 && exit 3")


@pytest.mark.parametrize("inside", [".", "src", ".."])
@pytest.mark.parametrize("form", ["{}/bot.py", "{}", "stdio:python '{}/bot.py'"])
@pytest.mark.parametrize("absolute", [False, True])
async def test_every_path_leads_into_the_copy(work, inside, form, absolute):
    commit({"src/bot.py": BOT, "src/side.py": "SIDE = 1"})
    Path("src/side.py").write_text("SIDE = 2")
    folder = (work / inside).resolve()
    path = work / "src" if absolute else os.path.relpath(work / "src", folder)
    spec = await built(form.format(path) + ":git=HEAD", folder)
    sides = [Path(x).read_text() for x in spec.version.files if x.endswith("side.py")]
    assert sides == ["SIDE = 1"]


async def test_an_options_file_is_the_commits_if_it_has_one_and_else_the_users():
    commit({"bot.py": BOT, "net.bin": "old", ".gitattributes": "net.bin export-ignore"})
    Path("net.bin").write_text("new")
    Path("best.toml").write_text("a = 1")
    spec = await built(text := "bot.py:net=net.bin,git=HEAD,params=best.toml")
    assert [spec.path(x).read_text() for x in spec.options.values()] == ["old", "a = 1"]
    Path("best.toml").write_text("a = 2")
    assert parse_bot(text).version.digest != spec.version.digest


async def test_submodules_are_copied(tmp_path, work):
    git("init", str(tmp_path / "lib"))
    os.chdir(tmp_path / "lib")
    commit({"bot.py": BOT})
    os.chdir(work)
    git("-c", "protocol.file.allow=always", "submodule", "add", str(tmp_path / "lib"))
    commit({"other": ""})
    assert Path((await built("lib/../lib/bot.py:git=HEAD")).target).read_text() == BOT
    spec = await built("uci:./e:git=HEAD,build=cp lib/bot.py e")
    assert spec.path("e").read_text() == BOT


async def test_a_referee_program_gets_the_copys_path():
    commit({"bot.py": BOT})
    spec = await built("python bot.py --greed {g}:git=HEAD,g=1", game=GameSpec("referee"))
    assert str(spec.commit.tree / "bot.py") in spec.placed and spec.options == {"g": "1"}


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("bot.py:git=mian", "no branch, tag or commit 'mian'"),
        ("bot.py:git=--all", "no branch"),
        ("bot.py:git=HEAD,git=HEAD", "twice"),
        ("new.py:git=HEAD", "has no new.py"),
        ("uci:./new.py:git=HEAD", "no build=COMMAND"),
        ("stdio:python new.py:git=HEAD,build=true", "did not make it"),
        ("uci:sh:git=HEAD", "names no file of the repository"),
        ("random:git=HEAD", "not in a repository"),
        ("remote:eve:git=HEAD", "not in a repository"),
        ("bot.py:git=HEAD", "side.py from the working tree"),
    ],
)
async def test_the_working_tree_never_plays_in_a_commits_place(work, monkeypatch, text, reason):
    commit({"bot.py": BOT, "src/side.py": ""})
    Path("new.py").write_text(BOT)
    monkeypatch.syspath_prepend(work / "src")
    with pytest.raises(ArenaError, match=reason):
        await built(text)


@pytest.mark.parametrize("text", ["bot.py:git=HEAD", "uci:./e:git=HEAD,build=cp bot.py e"])
async def test_another_machine_gets_the_commit_and_builds_it(tmp_path, work, monkeypatch, text):
    commit({"bot.py": BOT, "side.py": ""})
    Path("best.toml").write_text("a = 1")
    packed = PackedBot.of(spec := await built(f"{text},params=best.toml"))
    os.chdir(tmp_path)
    shutil.rmtree(work)
    shutil.rmtree(tmp_path / "cache")
    monkeypatch.setattr("arena.sources.packing.cache_dir", lambda: tmp_path / "theirs")
    there = await built(packed.unpack(tmp_path / "worker"))
    assert there.version.digest == spec.version.digest
    assert there.own_files()[0].read_text() == BOT
    assert Path(there.options["params"]).read_text() == "a = 1"


def test_a_tournament_withdraws_a_bot_that_is_not_built_and_names_the_others_commits():
    first = commit({"bot.py": BOT, "side.py": "SIDE = 'call'"})
    bots = 'a = "bot.py:git=HEAD"\nb = "caller"\nc = "bot.py:git=HEAD,build=false"'
    Path("t.toml").write_text(f'game = "kuhn"\ngames = 2\n[bots]\n{bots}')
    result = arena.tournament("t.toml", workers=1)
    rows = {row.name: row for row in result.standings}
    assert "was not built" in rows["c"].withdrawn and rows["a"].games == 2
    assert rows["a"].commit == first and first in str(result)
    second = commit({"side.py": "SIDE = 'call'  # Another."})
    assert arena.resume(result.id, workers=1).matches == result.matches
    assert second in str(arena.tournament("t.toml", workers=1))


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("bwrap"), reason="needs bubblewrap")
def test_a_sandboxed_bot_is_built_in_a_sandbox(tmp_path):
    commit({"bot.py": BOT})
    (secret := tmp_path / "secret").write_text("")
    build = f"! test -e {secret} && ln -s {secret} link && echo \"SIDE = 'call'\" > side.py"
    text = f"bot.py:git=HEAD,build={build}"
    result = arena.match("kuhn", text, "caller", games=2, workers=1, sandbox=True)
    assert (result.games, result.bots[0].forfeits) == (2, 0)
    assert not parse_bot(text).path("link").exists()


def test_copies_that_have_long_been_unused_are_deleted():
    ids = [commit({"bot.py": BOT, "side.py": f"SIDE = {side}"}) for side in range(3)]
    copies = [parse_bot(f"bot.py:git={each}").commit.archive.parent for each in ids]
    for copy in copies[:2]:
        os.utime(copy, (0, 0))
    parse_bot(f"bot.py:git={ids[0]}")
    assert [copy.exists() for copy in copies] == [True, False, True]
