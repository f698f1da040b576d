import json
import os
import select
import signal
import subprocess
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from arena.runs.settings import RunSettings
from arena.spectate.mirror import match_summary
from protocol.errors import ArenaError
from tests.support import ARENA, calling, is_running, local_arena, match_of, wait_for
from tests.tui.driving import HOSTILE, SHOWN, driving
from tui.commands.transcript import print_games
from tui.screens.match import MatchScreen
from tui.sources.lookup import recorded

pty = pytest.importorskip("pty")
termios = pytest.importorskip("termios")
LEAVE_SCREEN = "\x1b[?1049l"
HANDS = """STATE:0:rc/cc/cc/cc:AsAd|7c2h/Ks9d4c/5s/Jh:20|-20:ann|bob
STATE:1:f:3s3d|Tc2d:5|-5:cy|ann
"""


class Terminal:
    def __init__(self, process, end):
        self.process, self.end, self.output = process, end, ""

    def sees(self, words):
        deadline = time.monotonic() + 120
        while words not in self.output:
            assert time.monotonic() < deadline, self.output[-3000:]
            ended = self.process.poll() is not None
            if select.select([self.end], [], [], 0.1)[0]:
                self.output += os.read(self.end, 2**16).decode(errors="replace")
            else:
                assert not ended, self.output[-3000:]

    def type(self, keys):
        os.write(self.end, keys.encode())


@contextmanager
def terminal(*arguments, stdout=None):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    cooked = termios.tcgetattr(theirs)
    process = psutil.Popen(
        [*ARENA, *arguments], stdin=theirs, stdout=stdout or theirs, stderr=theirs
    )
    try:
        yield Terminal(process, ours)
        assert termios.tcgetattr(theirs) == cooked
    finally:
        with suppress(psutil.Error):
            for each in [*process.children(), process]:
                each.kill()
        process.wait()
        os.close(ours)
        os.close(theirs)


MATCH = ["match", "kuhn", "caller", "caller", "--workers", "1", "--watch"]


def test_watch_stays_open_after_the_match_and_then_the_report_is_printed():
    with terminal(*MATCH, "--games", "40") as screen:
        screen.sees("finished")
        screen.sees("Leg 2/2")
        screen.type("q")
        screen.sees("95% interval")
        assert screen.process.wait(60) == 0
    assert "Match 1: kuhn, 40 games" in screen.output.split(LEAVE_SCREEN)[-1]


def test_ctrl_c_in_the_interface_stops_the_match_and_keeps_json_clean():
    with terminal(*MATCH, "--games", "1000000000", "--json", stdout=subprocess.PIPE) as screen:
        screen.sees("Match 1")
        family = screen.process.children(recursive=True)
        screen.type("\x03")
        screen.sees(LEAVE_SCREEN)
        assert json.load(screen.process.stdout)["status"] == "stopped"
        assert screen.process.wait(60) == 130
        wait_for(lambda: not any(map(is_running, family)))


def test_a_signal_gives_the_terminal_back():
    with terminal("watch") as screen:
        screen.sees("Welcome")
        screen.process.send_signal(signal.SIGTERM)
        screen.sees(LEAVE_SCREEN)
        assert screen.process.wait(60) == 130


def test_off_a_terminal_watch_says_so_and_a_match_goes_on(cli):
    assert "needs a terminal" in cli("watch", status=1).stderr
    done = cli(*MATCH, "--games", 2)
    assert "goes on without it" in done.stderr and "2 games" in done.stdout
    games = json.loads(cli("replay", "last", "--json").stdout)["games"]
    assert [game["bots"] for game in games] == [["caller", "caller#2"], ["caller#2", "caller"]]


async def test_replay_says_when_there_is_no_difference_to_show(capsys):
    async with local_arena() as place:
        await place.bot("ann", calling)
        await place.play(match_of("kuhn", "ann", "ann", sets=3))
        async with recorded("last", None, RunSettings(arena=place.url)) as (mirror, run):
            await print_games(mirror, run, 0, 1, False)
    assert capsys.readouterr().out == "The bots' scores differ in no set.\n"


async def test_replay_prints_the_biggest_differences_with_names_as_text(capsys):
    async with local_arena() as place:
        await place.bot("ann", batch=64)
        await place.bot("bob", lambda turn: turn["legal"][-1], batch=64)
        match = match_of("leduc", "ann", "bob", sets=30)
        match.bots[0].label = HOSTILE
        _, sets = await place.play(match)
        async with recorded("last", None, RunSettings(arena=place.url)) as (mirror, run):
            await print_games(mirror, run, 0, 1, False)
    widest = max(sets, key=lambda each: abs(each.legs[0].payoffs[0] + each.legs[1].payoffs[1]))
    text = capsys.readouterr().out
    assert text.startswith(f"Set {widest.number}, leg 1\n") and "2 games of leduc checked" in text
    assert SHOWN in text and "\x1b" not in text


async def test_a_file_is_stepped_through_though_its_hands_seat_different_bots(tmp_path):
    (tmp_path / "hands.log").write_text(HANDS)
    async with (
        recorded(str(tmp_path / "hands.log"), None, None) as (mirror, run),
        driving([MatchScreen(mirror, run.id, paused=True)]) as tv,
    ):
        await tv.sees("hands.log", "set 0 ")
        await tv.press("end")
        await tv.sees("pair of aces", "ann +2")
        await tv.press("n", "end")
        await tv.sees("cy +0.5", "folded")


async def test_a_players_interval_in_a_file_rests_on_the_hands_that_they_played(tmp_path):
    rare = "STATE:0:f:3s3d|Tc2d:5|-5:dee|ann\nSTATE:0:f:3s3d|Tc2d:5|-5:ann|dee\n"
    (tmp_path / "hands.log").write_text(HANDS * 50 + rare)
    async with recorded(str(tmp_path / "hands.log"), None, None) as (_, run):
        dee = match_summary(run).bots[-1]
    assert dee.interval == pytest.approx((-0.5 * 12.706, 0.5 * 12.706), abs=0.001)


async def test_a_game_that_the_rules_would_not_have_paid_is_refused(tmp_path):
    (tmp_path / "hands.log").write_text(HANDS)
    async with recorded(str(tmp_path / "hands.log"), None, None) as (mirror, run):
        (await mirror.set_before(run.id, 2)).legs[0].payoffs.reverse()
        with pytest.raises(ArenaError, match="set 1 breaks the rules: its payoffs"):
            await print_games(mirror, run, 0, None, False)
        with pytest.raises(ArenaError, match=r"no set 7\. This match has 2 sets"):
            await print_games(mirror, run, 7, None, False)


def test_a_session_that_was_left_early_is_not_offered_for_resuming(cli):
    with terminal("play", "pennies", "random") as screen:
        screen.sees("Your turn")
        screen.type("q")
        screen.sees("No game was finished")
        assert screen.process.wait(60) == 0
    report = cli("results", "last").stdout
    assert "Stopped early" in report and "resume" not in report
    assert "cannot be resumed" in cli("resume", "last", status=1).stderr
