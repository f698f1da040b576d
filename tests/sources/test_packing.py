import importlib
import math
import shutil
import sys
from pathlib import Path

import pytest

from arena.host.embedded import open_arena
from arena.processes.launcher import Launcher
from arena.sources.packing import PackedBot
from arena.sources.spec import parse_bot
from arena.sources.version import SourceChanged, check_version, fix_version
from protocol.records import GameSpec, MatchSpec

BOT = """
from arena import Bot
{}
class Mine(Bot):
    def act(self, turn):
        return helper.SIDE
"""


def write(folder, bot, imports, helper):
    for name, text in {bot: BOT.format(imports), helper: "SIDE = 'tails'"}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


async def moves_elsewhere(spec, home, worker):
    """Play on a machine that has none of the author's files."""
    packed = PackedBot.of(spec)
    shutil.rmtree(home)
    game, sets = GameSpec("pennies"), []
    async with open_arena() as client, Launcher(client, game, workers=1) as launcher:
        player = await launcher.start_spec(packed.unpack(worker), "mine", legs=1, isolate=False)
        entrant = player.entrant
        await client.play(MatchSpec(game, [entrant, entrant], 1), records=sets.extend)
    return sets[0].legs[0].actions


@pytest.mark.parametrize(
    ("bot", "imports", "helper"),
    [
        ("bot.py", "import helper", "helper.py"),
        ("team/bot.py", "from . import helper", "team/helper.py"),
        ("agents/bot.py", "from shared import helper", "shared/helper.py"),
    ],
)
async def test_a_bot_file_takes_its_modules_along(tmp_path, bot, imports, helper):
    write(home := tmp_path / "home", bot, imports, helper)
    assert await moves_elsewhere(parse_bot(bot, home), home, tmp_path / "worker") == ["tails"] * 2


async def test_a_class_takes_its_modules_along(tmp_path, monkeypatch):
    write(home := tmp_path / "home", "packed.py", "import packed_aid as helper", "packed_aid.py")
    monkeypatch.syspath_prepend(home)
    try:
        spec = parse_bot(importlib.import_module("packed").Mine)
    finally:
        del sys.modules["packed"], sys.modules["packed_aid"]
    assert await moves_elsewhere(spec, home, tmp_path / "worker") == ["tails"] * 2


def test_files_are_used_in_place_only_while_they_are_the_same(tmp_path):
    bot, weights = tmp_path / "b.py", tmp_path / "w.npz"
    bot.write_text("source")
    weights.write_text("weights")
    packed = PackedBot.of(parse_bot(f"{bot}:file={weights},params=p.toml"))
    there = packed.unpack(tmp_path / "worker")
    assert (there.target, there.options) == (str(bot), {"file": str(weights)})

    weights.write_text("retrain")
    there = packed.unpack(tmp_path / "worker")
    copies = [Path(there.target), Path(there.options["file"])]
    assert [copy.read_text() for copy in copies] == ["source", "weights"]
    assert all(copy.is_relative_to(tmp_path / "worker") for copy in copies)


def test_a_program_runs_in_its_folder_where_a_worker_has_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (program := tmp_path / "new").write_text("#!/bin/sh\n")
    program.chmod(0o755)
    packed = PackedBot.of(parse_bot("stdio:./new"))
    assert packed.unpack(tmp_path / "worker").folder == str(tmp_path)
    program.unlink()
    assert packed.unpack(tmp_path / "worker").folder is None


@pytest.mark.parametrize("text", ["stdio:./new", "exec:sh {}/new", "uci:{}/new"])
def test_a_worker_refuses_a_program_that_was_edited_during_the_run(tmp_path, monkeypatch, text):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path if "./" in text else elsewhere)
    (program := tmp_path / "new").write_text("#!/bin/sh\n")
    program.chmod(0o755)
    packed = PackedBot.of(parse_bot(text.format(tmp_path)))
    program.touch()
    packed.unpack(tmp_path / "worker")
    program.write_text("#!/bin/sh\nexit\n")
    with pytest.raises(SourceChanged, match="new has changed"):
        packed.unpack(tmp_path / "worker")
    packed.packed_at = math.inf  # As for a worker's own build, from before the run.
    packed.unpack(tmp_path / "worker")


def test_a_bot_that_runs_in_place_on_a_worker_is_not_restarted_after_an_edit(tmp_path):
    (bot := tmp_path / "b.py").write_text("source")
    fix_version(there := PackedBot.of(parse_bot(bot)).unpack(tmp_path / "worker"))
    bot.write_text("edited")
    with pytest.raises(SourceChanged, match=r"b\.py has changed"):
        check_version(there)
