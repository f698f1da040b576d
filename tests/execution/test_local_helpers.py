import json
import re
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import msgspec
import psutil
import pytest

import arena
import tuner
from arena.execution import in_helpers
from arena.execution.chunk_setup import ChunkSetup
from arena.execution.chunks import Chunk, ChunkResult
from arena.execution.helper import Helper
from arena.execution.local_helpers import LocalHelpers
from arena.sources.packing import PackedBot
from arena.sources.parsing import parse_bot
from protocol.records import Clock
from tests.support import is_running, match_of, start, wait_for

BOT = """
import os, psutil, sys, time
from pathlib import Path
from arena import Bot, Param

os.chdir(os.environ["MARKS"])  # Out of its private copy, to where the test looks.

class Mine(Bot):
    params = {"bluff": Param(0.1, low=0.0, high=1.0)}
    moved = False

    def act(self, turn):
        if not self.moved:
            self.moved = True
            own = psutil.Process()  # Its own parent may be a fork server.
            helper = next(each for each in own.parents() if each.cmdline() != own.cmdline())
            Path(f"parent-{helper.pid}").touch()
        while Path("hold").exists() and len(list(Path().glob("parent-*"))) < 3:
            time.sleep(0.05)
        if Path("fail").exists():
            raise ValueError("no idea")
        return turn.legal[-1] if turn.rng.random() < turn.params["bluff"] else "call"
"""
MATCH = "match leduc mine.py:bluff=0.6 random --games 600 --seed 5 --json".split()


@pytest.fixture
def parents(tmp_path, monkeypatch):
    """Write the bot, and return a function that lists the processes that refereed for it."""
    (tmp_path / "mine.py").write_text(BOT)
    monkeypatch.setenv("MARKS", str(tmp_path))
    return lambda: [int(path.name.split("-")[1]) for path in tmp_path.glob("parent-*")]


def test_referees_give_the_same_match_even_when_one_is_killed(parents, cli, tmp_path):
    (tmp_path / "hold").touch()
    with start(*MATCH, "--referees", 2, "--workers", 2, cwd=tmp_path) as command:
        wait_for(lambda: len(parents()) == 2)
        family = psutil.Process(command.pid).children(recursive=True)
        psutil.Process(parents()[0]).kill()
        output, errors = command.communicate(timeout=120)
    assert command.returncode == 0, errors
    assert command.pid not in parents()
    wait_for(lambda: not any(map(is_running, family)))
    assert json.loads(output)["bots"] == json.loads(cli(*MATCH, "--referees", 1).stdout)["bots"]
    assert cli("export", 1).stdout == cli("export", 2).stdout


def test_no_bot_of_a_referee_outlives_a_killed_command(parents, tmp_path):
    (tmp_path / "hold").touch()
    with start(*MATCH, "--referees", 2, "--workers", 2, cwd=tmp_path) as command:
        wait_for(lambda: len(parents()) == 2)
        family = psutil.Process(command.pid).children(recursive=True)
        command.kill()
    wait_for(lambda: not any(map(is_running, family)))


def test_a_bot_that_fails_under_a_referee_has_its_log_named_once(parents, cli, tmp_path):
    (tmp_path / "fail").touch()
    said = cli(*MATCH, "--referees", 2, "--workers", 2, status=1).stderr
    assert "forfeited 50 games in a row" in said
    (log,) = re.findall("Full log: (.*)", said)
    assert "ValueError: no idea" in Path(log).read_text() and "wrote nothing" not in said


@pytest.mark.slow
def test_a_bot_that_is_silent_under_a_referee_is_mentioned(parents, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "from arena.host.limits import Limits\n"
        "Limits.notice_seconds = property(lambda self: 0.05, lambda self, value: None)"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    (tmp_path / "hold").touch()
    with start(*MATCH, "--referees", 2, "--workers", 2, cwd=tmp_path) as command:
        assert any(re.search("mine.* has not answered for 0.05 s", x) for x in command.stderr)
        (tmp_path / "hold").unlink()
        command.communicate(timeout=120)
    assert command.returncode == 0


@pytest.fixture
def always_pays(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(in_helpers, "LOOK_SECONDS", 0.01)
    monkeypatch.setattr(in_helpers, "SPARE_CORES", 0)


def test_referees_take_over_a_match_under_way(parents, always_pays, tmp_path):
    def play(**more):
        return arena.match("leduc", "mine.py", "random", games=600, seed=1, workers=2, **more)

    alone = play(referees=1)
    (tmp_path / "hold").touch()  # So the command's own bots cannot finish it first.
    assert play().bots == alone.bots
    assert len(parents()) == 3


@pytest.mark.slow
def test_tuning_goes_on_under_referees(parents, always_pays, tmp_path):
    def tune(**more):
        flags = {"games": 600, "test_games": 100, "seed": 1, "workers": 2}
        return tuner.tune("kuhn", "mine.py", **flags, **more).params

    alone = tune(referees=1)
    (tmp_path / "hold").touch()
    assert tune() == alone
    assert len(parents()) == 3


@pytest.mark.parametrize(
    "kept", ["learns = True", "max_workers = 1", "observe = lambda *event: None", "clock"]
)
def test_some_matches_are_never_taken_over(parents, always_pays, monkeypatch, tmp_path, kept):
    monkeypatch.setattr("arena.processes.launcher.cores", lambda: 2)
    monkeypatch.setattr(in_helpers, "_idle_seconds", lambda: looked.append(1))
    looked, timed = [], kept == "clock"
    flags = {"move_time": 100} if timed else {"isolate": "observe" in kept}
    (tmp_path / "mine.py").write_text(
        BOT if timed else BOT.replace("moved = False", f"moved = False; {kept}")
    )
    assert arena.match("kuhn", "mine.py", "caller", games=20, **flags).games == 20
    assert not looked


@pytest.mark.parametrize(
    ("tables", "moves"), [(None, False), pytest.param(1, True, marks=pytest.mark.slow)]
)
def test_busy_cores_get_helpers_only_for_bots_with_one_game_at_a_time(
    parents, always_pays, monkeypatch, tmp_path, tables, moves
):
    looks = []

    def never_idle():
        looks.append(1)
        if len(looks) == 3 and not moves:
            (tmp_path / "hold").unlink()
        return 0

    monkeypatch.setattr(in_helpers, "SPARE_CORES", 0.5)
    monkeypatch.setattr(in_helpers, "_idle_seconds", never_idle)
    (tmp_path / "mine.py").write_text(BOT.replace("moved = False", f"moved = False; {tables=}"))
    (tmp_path / "hold").touch()
    arena.match("leduc", "mine.py", "random", games=600, seed=1, workers=2)
    assert len(parents()) == (3 if moves else 1)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux keeps processes to cores.")
@pytest.mark.parametrize(
    ("referees", "workers", "clock", "cores"),
    [
        (2, 2, None, [3, 5]),
        (2, 2, Clock(1), [None, None]),
        (2, 4, None, [None, None]),
        (3, 3, None, [None, None, None]),
    ],
)
def test_a_referee_keeps_to_a_core_only_if_every_core_has_one(
    monkeypatch, tmp_path, referees, workers, clock, cores
):
    monkeypatch.setattr("os.sched_getaffinity", lambda pid: {3, 5})
    local = LocalHelpers(SimpleNamespace(logs=tmp_path), referees, workers)
    local.expect(match_of("kuhn", "a", "b", clock=clock))
    assert [each.core for each in local._helpers] == cores


def test_an_edited_bot_plays_on_without_more_referees(parents, always_pays, monkeypatch, tmp_path):
    looks = []

    def edit():
        (tmp_path / "mine.py").write_text(BOT + "# Edited.")
        looks.append(threading.Timer(0.5, (tmp_path / "hold").unlink, [True]).start())
        return 0

    monkeypatch.setattr(in_helpers, "_idle_seconds", edit)
    (tmp_path / "hold").touch()
    assert arena.match("kuhn", "mine.py", "caller", games=20, workers=2).games == 20
    assert len(parents()) == 1


async def test_an_edit_that_a_referee_finds_is_no_fault_of_the_bot(parents, tmp_path):
    packed = PackedBot.here(parse_bot(tmp_path / "mine.py"))
    (tmp_path / "mine.py").write_text(BOT + "# Edited.")
    setup = msgspec.msgpack.encode(ChunkSetup([packed] * 2, [0, 0], None, 1, 60))
    chunk, player = Chunk("", match_of("kuhn", "a", "b", sets=1), 0, setup), Helper(1)
    frame = await player.play(msgspec.msgpack.encode(chunk))
    await player.close()
    result = msgspec.msgpack.decode(frame, type=ChunkResult)
    assert ("has changed" in result.error, result.culprit) == (True, None)


ONE_SEAT = """
from arena import Bot

class Mine(Bot):
    seats = set()

    def act(self, turn):
        self.seats.add(turn.seat)
        assert len(self.seats) == 1, "it has seen both hands of a deal"
        return "call"
"""


def test_an_isolated_bot_gets_new_processes_for_each_match_of_a_tournament(tmp_path):
    (tmp_path / "b.py").write_text(ONE_SEAT)
    (file := tmp_path / "league.toml").write_text(
        'game = "kuhn"\ngames = 16\n[bots]\na = "caller"\nb = "b.py"\nc = "caller"'
    )
    result = arena.tournament(file, referees=2, workers=2)
    assert [(row.matches, row.forfeits) for row in result.standings] == [(2, 0)] * 3
