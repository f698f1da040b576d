import importlib
import shutil
import sys
from pathlib import Path

import msgspec
import pytest

from arena.execution.chunk_setup import SetupWriter
from arena.execution.chunks import Chunk
from arena.execution.helper import Helper
from arena.host.embedded import open_arena
from arena.processes.launcher import Launcher
from arena.sources.packing import PackedBot
from arena.sources.parsing import parse_bot
from arena.sources.version import SourceChanged
from protocol.records import Adjudication, GameSpec, MatchSpec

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
        player = await launcher.start(packed.unpack(worker), label="mine", legs=1, isolate=False)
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
    packed = PackedBot.of(parse_bot(f"{bot}:file={weights}"))
    there = packed.unpack(tmp_path / "worker")
    assert (there.target, there.options) == (str(bot), {"file": str(weights)})

    weights.write_text("retrain")
    there = packed.unpack(tmp_path / "worker")
    copies = [Path(there.target), Path(there.options["file"])]
    assert [copy.read_text() for copy in copies] == ["source", "weights"]
    assert all(copy.is_relative_to(tmp_path / "worker") for copy in copies)


def program(path, text="#!/bin/sh\n"):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)
    return path


def test_a_program_runs_wherever_a_helper_has_the_same_version(tmp_path, monkeypatch):
    ours, theirs = (program(tmp_path / folder / "new") for folder in ("home", "worker"))
    packed = PackedBot.of(parse_bot("stdio:./new", ours.parent))
    monkeypatch.chdir(theirs.parent)
    assert packed.unpack(tmp_path).folder == str(ours.parent)
    ours.unlink()
    assert packed.unpack(tmp_path).folder is None
    program(theirs, "#!/bin/sh\nexit\n")
    with pytest.raises(SourceChanged, match=r"another version there .*worker/new"):
        packed.unpack(tmp_path)


async def test_a_bot_takes_the_data_that_it_reads_along(tmp_path):
    reads = "import types; helper = types.SimpleNamespace(SIDE=open('side.txt').read()[8:13])"
    write(home := tmp_path / "home", "bot.py", reads, "side.txt")
    assert await moves_elsewhere(parse_bot("bot.py", home), home, tmp_path / "w") == ["tails"] * 2


ENGINES = Path("/usr/games")


@pytest.mark.skipif(not (ENGINES / "toga2").exists(), reason="Toga II is not installed")
@pytest.mark.parametrize(("theirs", "accepted"), [("toga2", True), ("glaurung", False)])
async def test_another_build_plays_only_if_it_searches_alike(tmp_path, theirs, accepted):
    dev = program(tmp_path / "dev", f"#!/bin/sh\nexec {ENGINES}/toga2\n")
    game = GameSpec("chess")
    async with open_arena() as client, Launcher(client, game, workers=1) as launcher:
        launcher.context.fingerprinting = True
        bots = [each.entrant for each in await launcher.start_all([f"uci:{dev}:depth=1", "random"])]
        match = MatchSpec(game, bots, 1, seed="1", adjudication=Adjudication(max_moves=2))
        chunk = Chunk("", match, 0, SetupWriter(launcher).write(match))
    program(dev, f"#!/bin/sh\n# Built elsewhere.\nexec {ENGINES}/{theirs}\n")
    helper = Helper(1)
    result = msgspec.msgpack.decode(await helper.play(msgspec.msgpack.encode(chunk)))
    await helper.close()
    assert bool(result["sets"]) == accepted
    assert accepted or "another version there" in result["error"]
