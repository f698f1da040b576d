"""Whatever works under ``python bot.py`` or ``python -m package.bot`` works in the arena."""

import os
import subprocess
import sys

import pytest

# Each case is loaded in a fork of one process, which has imported what a bot's process has.
LOAD_EACH = """
import os, sys
from arena.processes import python_bot as runner
from arena.sources.parsing import parse_bot
from protocol.faults import print_traceback

for line in sys.stdin.readlines():
    folder, text = line.split()
    if not os.fork():
        os.chdir(folder)
        try:
            job = runner.Job(parse_bot(text), "bot", None)
            said = runner.make_bot(job, runner.StatusSender())[0].act(None)
        except Exception as error:
            print_traceback(error)
            said = str(error)
        print(said, flush=True)
        os._exit(0)
    os.wait()
"""
# From Python 3.12 on, a comprehension's variables are gone by the time that its error is seen.


def bot(top, act="ACT"):
    return f"{top}\nimport arena\nclass B(arena.Bot):\n    def act(self, turn): return {act}\n"


HELPER = "ACT = 'call'"
POOLS = """
import multiprocessing as mp
from concurrent.futures import ProcessPoolExecutor
def work(x):
    return x
def pooled(method):
    with ProcessPoolExecutor(1, mp.get_context(method)) as pool:
        return pool.submit(work, "call").result(60)
"""
PICKLES = """
import pickle
class Table:
    action = "call"
TABLES = [pickle.loads(b"c%s\\nTable\\n." % name) for name in (b"__main__", b"bot", b"__bot__")]
assert TABLES == [Table] * 3 and b"bot" in pickle.dumps(Table)
if __name__ == "__main__":
    raise SystemExit("training")
"""
AS_A_SCRIPT = """
from __future__ import annotations
import argparse, asyncio, dataclasses, sys, typing
argparse.ArgumentParser().parse_args()
assert sys.argv == [__file__] and __file__.startswith(sys.path[0])
@dataclasses.dataclass
class Style:
    size: typing.ClassVar[int]
    inner: Style | None = None
assert typing.get_type_hints(Style)
async def think():
    return "call"
"""
CASES = {
    "a spawn pool": ("bot.py", {"bot.py": bot(POOLS, "pooled('spawn')")}),
    "a fork pool at import": ("v1.2.py", {"v1.2.py": bot(POOLS + "ACT = pooled('fork')")}),
    "a forkserver pool in a package": (
        "team/bot.py",
        {"team/bot.py": bot(POOLS + "from . import x", "pooled('forkserver')"), "team/x.py": ""},
    ),
    "pickles": ("bot.py", {"bot.py": bot(PICKLES, "Table.action")}),
    "a script's habits": ("bot.py", {"bot.py": bot(AS_A_SCRIPT, "asyncio.run(think())")}),
    "relative imports": (
        "src/team/v2/bot.py",
        {"src/team/v2/bot.py": bot("from ..helper import ACT"), "src/team/helper.py": HELPER},
    ),
    "absolute imports, beside a types.py": (
        "src/team/bot.py",
        {
            "src/team/__init__.py": "from .bot import B",
            "src/team/bot.py": bot("from team.types import ACT; import types; types.ModuleType"),
            "src/team/types.py": HELPER,
        },
    ),
    "a script inside a package": (
        "team/bot.py",
        {"team/__init__.py": "1 / 0", "team/bot.py": bot("from x import *"), "team/x.py": HELPER},
    ),
    "a module of the working folder": (
        "team/bot.py",
        {"team/bot.py": bot("from common import ACT"), "common.py": HELPER},
    ),
    "a folder with __main__.py": (
        "team",
        {"team/__main__.py": "from player import B", "team/player.py": bot(HELPER)},
    ),
    "neighbours with installed names": (
        "bot.py",
        {
            "bot.py": bot("from queue import ACT; import click, copy; click.ACT, copy.ACT"),
            **dict.fromkeys(["queue.py", "click.py", "copy.py"], HELPER),
        },
    ),
    "neighbours that only hide what is needed": (
        "statistics.py",
        {
            "statistics.py": bot("import random, statistics, colorsys", "ACT")
            + "random.Random(1), statistics.mean, colorsys.rgb_to_hsv\n"
            + HELPER,
            "random.py": "class Random: pass",
            "colorsys.py": "1 / 0",
        },
    ),
    "neighbours with our names": (
        "bot.py:params=p.toml",
        {
            "bot.py": bot("from protocol import ACT; import tuner, tui; tuner.ACT, tui.ACT")
            + "    params = {'x': arena.Param(0, 0, 1)}",
            "p.toml": "x = 1",
            **dict.fromkeys(["protocol.py", "tuner.py", "tui/__init__.py"], HELPER),
        },
    ),
    "a bots package beside it": (
        "bot.py",
        {
            "bot.py": bot("from bots.baselines import ACT"),
            "bots/__init__.py": "",
            "bots/baselines.py": HELPER,
        },
    ),
    "a bots folder around it": (
        "bots/bot.py",
        {
            "bots/bot.py": bot("from bots import baselines", "baselines.ACT"),
            "bots/baselines.py": HELPER,
        },
    ),
    "our bots, from a bots folder": (
        "bots/bot.py",
        {"bots/bot.py": bot("from bots.baselines import Caller", "Caller().act(turn)")},
    ),
    "our bots and its own": (
        "bot.py",
        {"bot.py": bot("import bots.baselines; from bots.x import ACT"), "bots/x.py": HELPER},
    ),
}
DECLARATIONS = {
    '{"a": Param(0, 0, 1), "b":\n Param(2, 0, 1)}': "the default must",
    "dict(a=Param(0, lo=0))": "Unexpected keyword argument 'lo'",
}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


@pytest.fixture(scope="module")
def said(tmp_path_factory):
    if not hasattr(os, "fork"):
        pytest.skip("needs fork")
    top = "from arena import Bot, Param\nclass B(Bot):\n    params = "
    cases = CASES | {text: ("bot.py", {"bot.py": top + text}) for text in DECLARATIONS}
    lines = ""
    for text, files in cases.values():
        write(folder := tmp_path_factory.mktemp("case"), files)
        lines += f"{folder} {text}\n"
    command = [sys.executable, "-P", "-c", LOAD_EACH]
    return dict(zip(cases, subprocess.check_output(command, input=lines, text=True).splitlines()))


@pytest.mark.parametrize("case", CASES)
def test_a_bot_that_works_under_python_works_here(said, case):
    assert said[case] == "call"


@pytest.mark.parametrize(("text", "words"), DECLARATIONS.items())
def test_a_wrong_declaration_says_what_is_wrong(said, text, words):
    assert words in said[text]
