import importlib.util
import os
import subprocess
import sys
import threading
from functools import partial

import pytest

from arena import ArenaError, Bot, Param
from arena.host.server import hosting
from arena.processes.declarations import check_declarations
from arena.processes.launcher import Launcher
from arena.processes.python_bot import Job, make_bot
from arena.processes.status import StatusSender
from arena.sources.parsing import parse_bot
from arena.store.database import MEMORY
from protocol.client import connect
from protocol.records import GameSpec, MatchSpec

NOTEBOOK = """
import enum, functools, sys
from dataclasses import dataclass
import msgspec
from arena import Bot
from arena.sources.parsing import parse_bot

sys.path.append("lib")
import helper

WORDS = {"call", "raise", "fold", "check"}

class Mood(enum.Enum):
    CALM = 1

@dataclass
class Style:
    mood: Mood = Mood.CALM

@functools.cache
def fib(n):
    return n if n < 2 else fib(n - 1) + fib(n - 2)

class Rookie(Bot):
    @functools.cached_property
    def style(self):
        return Style()

    def act(self, turn):
        assert self.style.mood is Mood.CALM and fib(30) and helper.ACT in WORDS
        return helper.ACT if turn in {"a", "b", "c"} else 1 / 0

sys.stdout.buffer.write(msgspec.json.encode(parse_bot(Rookie)))
"""
AS_A_CELL = """
import linecache, sys
text, name = sys.stdin.read(), f"<cell {id(sys)}>"
linecache.cache[name] = (len(text), None, text.splitlines(True), name)
exec(compile(text, name, "exec"))
"""
PLAY = """
import sys, traceback, msgspec
from arena.processes.python_bot import AnySpec, Job, StatusSender, make_bot
spec = msgspec.json.decode(sys.stdin.read(), type=AnySpec)
bot, _ = make_bot(Job(spec, "bot", None), StatusSender())
print(bot.act("a"))
try:
    bot.act("z")
except ZeroDivisionError:
    print(traceback.format_exc())
"""


def made(spec):
    return make_bot(Job(spec, "bot", None), StatusSender())


def python(code, text, folder, seed="0"):
    return subprocess.check_output(
        [sys.executable, "-c", code],
        input=text,
        cwd=folder,
        env=os.environ | {"PYTHONHASHSEED": seed},
        text=True,
    )


def test_a_notebook_class_plays_elsewhere_and_keeps_its_digest(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "helper.py").write_text("ACT = 'call'")
    texts = [NOTEBOOK, "\n\n" + NOTEBOOK, NOTEBOOK.replace("n < 2", "n < 3")]
    specs = [python(AS_A_CELL, text, tmp_path, str(n)) for n, text in enumerate(texts)]
    first, again, edited = (spec.partition('"digest":')[2][:64] for spec in specs)
    assert first == again != edited
    shown = python(PLAY, specs[0], tmp_path)
    assert shown.startswith("call") and "else 1 / 0" in shown


SCRIPT = """
import multiprocessing
import arena
from bots.baselines import ACT

def work(action):
    return action

class Pooled(arena.Bot):
    def __init__(self):
        self.pool = multiprocessing.get_context("spawn").Pool(1)

    def act(self, turn):
        return self.pool.apply(work, [ACT])

if __name__ == "__main__":
    from bots.mine import Mine
    result = arena.match("holdem", Pooled, Mine, "caller", games=6, workers=1)
    print([(bot.name, bot.forfeits) for bot in result.bots])
"""


def test_a_script_keeps_its_pool_and_its_own_bots_folder_beside_ours(tmp_path):
    (tmp_path / "bots").mkdir()
    (tmp_path / "bots" / "baselines.py").write_text("ACT = 'call'")
    mine = "import arena\nclass Mine(arena.Bot):\n    def act(self, turn): return 'call'"
    (tmp_path / "bots" / "mine.py").write_text(mine)
    (tmp_path / "script.py").write_text(SCRIPT)
    shown = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True)
    assert shown.strip() == str([("Pooled", 0), ("Mine", 0), ("caller", 0)])


def test_a_module_that_its_name_would_not_find_travels_whole(tmp_path, monkeypatch):
    (path := tmp_path / "plugged.py").write_text(
        "import arena\nACT = 'call'\nclass B(arena.Bot):\n    def act(self, turn): return ACT"
    )
    module = importlib.util.module_from_spec(
        importlib.util.spec_from_file_location("plugged", path)
    )
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "plugged", module)
        module.__spec__.loader.exec_module(module)
        spec = parse_bot(module.B)
    assert made(spec)[0].act(None) == "call"


def test_a_partial_sets_options_and_parameters():
    class Deep(Bot):
        params = {"w": Param([0.0, 0.0], -1, 1)}

        def __init__(self, depth=None):
            self.depth = depth

        def act(self, turn):
            return "call"

    spec = parse_bot(partial(Deep, depth=3, w=(1, -1)))
    bot, declared = made(spec)
    assert (bot.depth, declared["w"].default) == (3, [1, -1])
    assert (spec.label, parse_bot(Deep).text) == ("Deep:depth=3,w=[1, -1]", "class:Deep")
    assert spec.pickled.digest != parse_bot(partial(Deep, depth=4)).pickled.digest
    with pytest.raises(ArenaError, match=r"no parameter .dept.\. Did you mean .depth"):
        made(parse_bot(partial(Deep, dept=3)))


def test_an_attribute_that_the_arena_reads_cannot_be_used_for_something_else():
    class Learner(Bot):
        def __init__(self):
            self.tables = {}

        def act(self, turn):
            return "call"

    with pytest.raises(ArenaError, match=r"reads Learner\.tables as .* give it another name"):
        check_declarations(Learner(), "learner")


def test_what_cannot_travel_is_refused():
    class Locked(Bot):
        lock = threading.Lock()

        def act(self, turn):
            return "call"

    for given, words in [
        (Locked, "Locked cannot be sent .* cannot pickle '_thread.lock'"),
        (Locked(), "not an instance"),
        (len, "is not a bot"),
        ("class:Locked", "Locked was given as a Python class"),
    ]:
        with pytest.raises(ArenaError, match=words):
            parse_bot(given)


async def test_a_local_class_plays_under_its_name():
    action = "call"

    class Local(Bot):
        def act(self, turn):
            return action

    game = GameSpec("kuhn")
    async with (
        hosting(MEMORY) as url,
        connect(url) as client,
        Launcher(client, game, workers=1) as launcher,
    ):
        entrants = [each.entrant for each in await launcher.start_all([Local, "old=caller"])]
        scores = await client.scores(MatchSpec(game, entrants, sets=2))
    assert [entrant.label for entrant in entrants] == ["Local", "old"]
    assert len(scores) == 2
