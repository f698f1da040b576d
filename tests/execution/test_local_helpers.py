import json
import re
import sys
from pathlib import Path
from types import SimpleNamespace

import msgspec
import psutil
import pytest

import arena
import tuner
from arena.execution import spreading
from arena.execution.chunk_setup import ChunkSetup
from arena.execution.chunks import Chunk, ChunkResult
from arena.execution.helper import Helper
from arena.execution.local_helpers import LocalHelpers
from arena.execution.spreading import Pace, Usage, referees_wanted
from arena.sources.packing import PackedBot
from arena.sources.spec import parse_bot
from arena.sources.version import fix_version
from protocol.records import Clock
from tests.support import is_running, match_of, start, wait_for

BOT = """
import os, sys, time
from pathlib import Path
from arena import Bot, Param

class Mine(Bot):
    params = {"bluff": Param(0.1, low=0.0, high=1.0)}
    moved = False

    def act(self, turn):
        if not self.moved:
            self.moved = True
            Path(f"parent-{os.getppid()}").touch()
        while Path("hold").exists() and len(list(Path().glob("parent-*"))) < 3:
            time.sleep(0.05)
        if Path("fail").exists():
            raise ValueError("no idea")
        return turn.legal[-1] if turn.rng.random() < turn.params["bluff"] else "call"
"""
MATCH = "match leduc mine.py:bluff=0.6 random --games 600 --seed 5 --json".split()


@pytest.fixture
def parents(tmp_path):
    """Write the bot, and return a function that lists the processes that refereed for it."""
    (tmp_path / "mine.py").write_text(BOT)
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
    monkeypatch.setattr(spreading, "LOOK_SECONDS", 0.01)
    monkeypatch.setattr(spreading, "referees_wanted", lambda *usage: 2)


def test_referees_take_over_a_match_under_way(parents, always_pays, tmp_path):
    def play(**more):
        return arena.match("leduc", "mine.py", "random", games=600, seed=1, workers=2, **more)

    alone = play(referees=1)
    (tmp_path / "hold").touch()  # So the command's own bots cannot finish it first.
    assert play().bots == alone.bots
    assert len(parents()) == 3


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
    monkeypatch.setattr(spreading, "cores", lambda: 2)
    monkeypatch.setattr(Usage, "now", lambda: looked.append(1))
    looked, timed = [], kept == "clock"
    flags = {"move_time": 100} if timed else {"isolate": "observe" in kept}
    (tmp_path / "mine.py").write_text(
        BOT if timed else BOT.replace("moved = False", f"moved = False; {kept}")
    )
    assert arena.match("kuhn", "mine.py", "caller", games=20, **flags).games == 20
    assert not looked


@pytest.mark.parametrize(
    ("own", "idle", "workers", "total", "wanted"),
    [
        (0.25, 0.05, 2, 2, 1),  # The bots fill the cores.
        (0.01, 56, 8, 64, 1),  # The bots are slow.
        (0.57, 0.22, 2, 2, 1),  # Tuning McRaise leaves this much idle between batches.
        (0.8, 0.43, 2, 2, 1),  # Tuning a Leduc bot does too.
        (0.97, 0.6, 2, 2, 2),  # Two callers wait for their referee.
        (0.05, 56, 8, 64, 2),
        (0.99, 56, 8, 64, 64),
        (0.99, 60, 4, 4, 4),
    ],
)
def test_more_referees_are_wanted_when_one_keeps_cores_waiting(own, idle, workers, total, wanted):
    assert referees_wanted(Usage(0, 0, 0), Usage(1, own, idle), workers, total, False) == wanted


@pytest.mark.parametrize(("one_table", "wanted"), [(True, 2), (False, 1)])
def test_bots_with_one_game_at_a_time_want_more_referees_sooner(one_table, wanted):
    assert referees_wanted(Usage(0, 0, 0), Usage(1, 0.3, 0.3), 2, 2, one_table) == wanted


def test_a_lone_match_that_is_about_to_end_gets_no_more_referees():
    pace = Pace()
    pace.matches = 1
    assert not pace.ends_by_next_look()
    pace.count(300, 700)
    assert not pace.ends_by_next_look()
    pace.count(200, 500)
    pace.count(200, 300)
    assert pace.ends_by_next_look()
    pace.count(200, 100)
    pace.matches = 2  # Others may follow it, as a tuner's batches do.
    assert not pace.ends_by_next_look()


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
    assert [each.core for each in local._referees] == cores


def test_an_edited_bot_plays_on_without_more_referees(parents, always_pays, monkeypatch, tmp_path):
    looks = []

    def edit_and_want_more(*usage):
        (tmp_path / "mine.py").write_text(BOT + "# Edited.")
        looks.append(usage)
        if len(looks) == 3:
            (tmp_path / "hold").unlink()
        return 2

    monkeypatch.setattr(spreading, "referees_wanted", edit_and_want_more)
    (tmp_path / "hold").touch()
    assert arena.match("kuhn", "mine.py", "caller", games=20, workers=2).games == 20


async def test_an_edit_that_a_referee_finds_is_no_fault_of_the_bot(parents, tmp_path):
    fix_version(spec := parse_bot(tmp_path / "mine.py"))
    (tmp_path / "mine.py").write_text(BOT + "# Edited.")
    setup = msgspec.msgpack.encode(ChunkSetup([PackedBot(spec)] * 2, [0, 0], None, 1, 60))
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
