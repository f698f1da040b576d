"""The main jobs on Windows, in a folder with a space and an apostrophe. `.ci/windows` runs them."""

import json
import os
import shutil
import subprocess
import sys
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from tests.support import ARENA, wait_for

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="these need Windows, or wine")

BOT = """
from arena import Bot, Param

class Player(Bot):
    params = {"bluff": Param(0.3, low=0.0, high=1.0)}

    def act(self, turn):
        bets = "raise" in turn.legal and turn.rng.random() < turn.params["bluff"]
        return "raise" if bets else "call"
"""
PATIENT = ["--timeout", "600"]
"""Under wine on a busy machine, a bot may take minutes to start."""
SAVER = """
from pathlib import Path
from arena import Bot

class Saver(Bot):
    def __init__(self):
        self.table = Path(__file__).with_name("TABLES".lower()) / f"{1 + 1}.txt"
        self.action = self.table.read_text().strip()
        self.table.write_text("call\\n")

    def act(self, turn):
        return self.action
"""


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Work in a folder of awkward name, and check that no process of the test is left."""
    (folder := tmp_path / "Zoë O'Neil's bots").mkdir()
    (folder / "bot.py").write_text(BOT)
    monkeypatch.chdir(folder)
    monkeypatch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", str(tmp_path / "data"))
    monkeypatch.setenv("ARENA_TEST", str(tmp_path))
    yield folder
    try:
        wait_for(lambda: not started(), 30)
    finally:
        for process in started():
            process.kill()


def started():
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            found += [process] * (process.environ().get("ARENA_TEST") == os.environ["ARENA_TEST"])
    return [process for process in found if process.pid != os.getpid()]


def arena(*arguments, status=0):
    words = [*ARENA, *map(str, arguments)]
    words += PATIENT * (arguments[0] not in ("resume", "serve"))
    done = subprocess.run(words, capture_output=True, encoding="utf-8", timeout=900)
    assert done.returncode == status and "\nTraceback" not in "\n" + done.stderr, done.stderr
    return json.loads(done.stdout) if "--json" in arguments else done.stdout + done.stderr


@contextmanager
def killed(*arguments):
    """Start a command, and end it as the Task Manager would."""
    with subprocess.Popen([*ARENA, *map(str, arguments)], stdout=subprocess.PIPE) as command:
        try:
            yield command
        finally:
            command.kill()


def engine(folder, name, seconds):
    """Return a batch file, so that the engine is a grandchild, as behind any wrapper."""
    python, script = Path(sys.base_prefix, "python.exe"), Path(__file__).with_name("engine.py")
    (file := folder / f"{name}.cmd").write_text(f'@"{python}" -S "{script}" {seconds}\n')
    return file


def test_uci_engines_are_held_to_their_clocks(home):
    quick, slow = engine(home, "quick one", 0), engine(home, "slow one", 8)
    bots = f"quick=uci:{quick}", f'slow=uci:"{slow}":clock=1+0'
    game = "chess:random_moves=0"  # These engines know only the usual start.
    result = arena("match", game, *bots, "--clock", "60+0", "--games", 2, "--json")
    assert [bot["forfeits"] for bot in result["bots"]] == [0, 2]


def test_a_file_and_a_folder_play_by_their_whole_paths_from_private_copies(home):
    (tables := home / "tables").mkdir()
    (home / "saver").mkdir()
    (tables / "2.txt").write_text("call".ljust(2**20))  # So large that it is linked, not copied.
    (home / "saver.py").write_text(SAVER)
    shutil.copy(home / "bot.py", home / "saver")
    bots = home / "saver.py", f"{home / 'saver'}:bluff=0"
    result = arena("match", "kuhn", *bots, "--games", 20, "--workers", 1, "--json")
    assert [(bot["mean"], bot["forfeits"]) for bot in result["bots"]] == [(0, 0), (0, 0)]
    assert (home / "tables" / "2.txt").stat().st_size == 2**20


def test_an_error_names_the_users_own_file(home):
    (home / "bot.py").write_text("1 / 0\n" + BOT)
    assert f'"{home / "bot.py"}", line 1' in arena("match", "kuhn", "bot.py", "caller", status=1)


def test_tuning_writes_its_values(home):
    arena("tune", "kuhn", home / "bot.py", "--games", 400, "--out", home / "best.toml")
    assert "bluff" in (home / "best.toml").read_text()


def test_a_killed_match_leaves_no_process_and_resumes(home):
    (home / "bot.py").write_text(
        BOT.replace("        bets", "        wait()\n        bets")
        + "import itertools, os, time\nturns = itertools.count()\n"
        "def wait():\n"
        "    if 'PAUSE' in os.environ and next(turns) == 100:\n"
        "        os.mkdir(os.environ['PAUSE'])\n"
        "        time.sleep(600)\n"
    )
    match = "match", "kuhn", "bot.py", "caller", "--games", 600, "--seed", 1, "--no-isolate"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PAUSE", str(paused := home.parent / "paused"))
        with killed(*match, *PATIENT):
            wait_for(paused.exists, 300)
            assert len(started()) > 2
    wait_for(lambda: not started(), 60)
    resumed, whole = arena("resume", 1, "--json"), arena(*match, "--json")
    assert resumed["games"] == 600
    assert resumed["bots"][0]["mean"] == whole["bots"][0]["mean"]


def test_a_league_of_a_folder_needs_no_sandbox_and_goes_on(home):
    (home / "class" / "ann").mkdir(parents=True)
    shutil.copy("bot.py", "class/ann/source of bot.txt")
    Path("class/ann/bot.py").write_text("from built import Player as Base\nclass Ann(Base): ...")
    Path("class/ann/build.txt").write_text('copy "source of bot.txt" built.py')
    Path("class/bo.py").write_text(BOT.replace("0.3", "0.9"))
    league = "tournament", home / "class", "--game", "kuhn", "--format", "league"
    assert "give --no-sandbox" in arena(*league, status=1)
    for games in (100, 200):
        result = arena(*league, "--no-sandbox", "--games", games, "--json")
        assert result["games"] == games and len(result["standings"]) == 2


def test_a_server_hosts_a_match_and_refuses_to_keep_submissions():
    with killed("serve", "--port", 0) as server:
        url = server.stdout.readline().decode().split()[-1]
        result = arena("match", "kuhn", "bot.py", "caller", "--games", 20, "--arena", url, "--json")
    assert result["games"] == 20
    assert "from Linux" in arena("serve", "--submissions", "class", status=1)


def test_the_demos_compiled_bot_plays():
    result = arena("match", "omaha8", "mcraise:reads_board=on", "caller", "--games", 20, "--json")
    assert result["games"] == 20 and not any(bot["forfeits"] for bot in result["bots"])


def test_the_web_view_shows_a_run():
    arena("match", "kuhn", "Annabel=caller", "raiser", "--games", 20)
    with killed("watch", "--web") as command:
        address = command.stdout.readline().decode().strip()
        handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
        with urllib.request.build_opener(*handlers).open(address) as page:
            assert "Annabel" in page.read().decode()
