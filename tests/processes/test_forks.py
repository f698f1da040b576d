import os

import psutil
import pytest

from arena.host.embedded import open_arena
from arena.processes import pidfd
from arena.processes.launcher import Launcher
from arena.processes.process import PYTHON_BOT, Processes
from protocol.records import GameSpec, MatchSpec

pytestmark = pytest.mark.skipif(not pidfd.is_supported(), reason="only Linux has forks")
BOT = """
import os, random, sys
from arena import Bot

sys.stdout.reconfigure(encoding="ascii")
OPEN = len(os.listdir("/proc/self/fd"))

class Mine(Bot):
    def act(self, turn):
        turn.info.update(
            parent=os.getppid(), leads=os.getsid(0) == os.getpid(), open=OPEN, number=NUMBER
        )
        return "call"

NUMBER = random.random()
"""


async def notes_of_two(folder, between=lambda: None):
    (folder / "bot.py").write_text(BOT)
    game = GameSpec("kuhn")
    async with open_arena() as client, Launcher(client, game, workers=1, folder=folder) as launcher:
        first = await launcher.start("bot.py", label="a")
        between()
        second = await launcher.start("bot.py", label="b")
        run = (await client.play(MatchSpec(game, [first.entrant, second.entrant], 1, seed="1"))).run
        (record,) = [each async for each in client.sets(run.id)]
    return record.legs[0].info[0], record.legs[0].info[1]


def servers():
    return [x for x in psutil.Process().children() if x.cmdline() == PYTHON_BOT]


async def test_forks_share_no_group_or_random_numbers(tmp_path):
    a, b = await notes_of_two(tmp_path)
    assert a["parent"] == b["parent"] != os.getpid() and not psutil.pid_exists(a["parent"])
    assert a["leads"] and b["leads"] and a["number"] != b["number"]


async def test_without_its_server_a_bot_plays_on_and_the_next_starts_anew(tmp_path):
    fork, new = await notes_of_two(tmp_path, lambda: servers()[0].kill())
    assert new["parent"] == os.getpid() and fork["open"] == new["open"]


async def test_a_relative_import_path_needs_a_new_python(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", ".")
    assert {note["parent"] for note in await notes_of_two(tmp_path)} == {os.getpid()}


@pytest.mark.parametrize("use", [lambda: None, Processes.take, lambda: Processes.take().close()])
def test_a_prepared_server_ends_with_its_command(use):
    others = set(psutil.Process().children())
    with Processes.preparing():
        (server,) = set(psutil.Process().children()) - others
        use()
    assert not server.is_running()
