import asyncio
import re
import shlex
import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

import arena
import tuner
from arena.bridges import stdio, waiting
from arena.host.embedded import open_arena
from arena.processes import worker_group as launched
from arena.processes.launcher import Launcher
from protocol.client import MatchFailed
from protocol.errors import ArenaError
from protocol.records import GameSpec, MatchSpec

EXAMPLES = Path(__file__).parents[2] / "examples" / "bots"
LOOP = "import json, sys\nfor line in sys.stdin:\n    turn = json.loads(line)\n    "


def python(body):
    return "stdio:" + shlex.join([sys.executable, "-S", "-c", LOOP + body])


async def play(game, *bots, sets=3):
    spec, records = GameSpec(game), []
    async with open_arena() as client, Launcher(client, spec, workers=1) as launcher:
        entrants = [player.entrant for player in await launcher.start_all(bots)]
        await client.play(MatchSpec(spec, entrants, sets, seed="1"), records=records.extend)
    return [leg for record in records for leg in record.legs], launcher.warnings


def compile_c(source, folder):
    (folder / "bot.c").write_text(source)
    subprocess.run(
        [shutil.which("cc") or "gcc", "-Wall", "-Werror", "-o", folder / "bot", folder / "bot.c"],
        check=True,
    )
    return "stdio:" + shlex.quote(str(folder / "bot"))


@pytest.fixture(scope="module")
def bluffer(tmp_path_factory):
    return compile_c((EXAMPLES / "bluffer.c").read_text(), tmp_path_factory.mktemp("c"))


async def test_the_c_example_plays_by_its_parameter(bluffer):
    legs, warnings = await play("kuhn", f"{bluffer}:bluff=0", f"{bluffer}:bluff=1", sets=20)
    assert not warnings and not any(leg.forfeits for leg in legs)
    for leg in legs:
        bets = leg.seats[0] == 1 or leg.deal["hole"][0] == ["As"]
        assert leg.actions[0] == ("raise" if bets else "call")


def test_the_c_example_is_tuned_and_loads_the_result(bluffer, tmp_path):
    out, db = tmp_path / "best.toml", tmp_path / "arena.db"
    settings = {"seed": 1, "db": db, "workers": 1}
    ranges = EXAMPLES / "bluffer.toml"
    best = tuner.tune(
        "kuhn",
        f"{bluffer}:bluff=0.1",
        opponent=bluffer,
        params=ranges,
        games=600,
        out=out,
        **settings,
    )
    assert set(best.params) == {"bluff"} and best.params["bluff"] != 0.1
    assert arena.match("kuhn", f"{bluffer}:params={out}", bluffer, games=4, **settings).games == 4
    with pytest.raises(ArenaError, match=r"cannot say what its parameters are.*--params"):
        tuner.tune("kuhn", bluffer, **settings)


@pytest.mark.slow
async def test_an_interrupted_tuning_run_resumes_to_the_same_result(bluffer, tmp_path):
    class Interrupted(Exception):
        pass

    def interrupt(progress):
        if progress.done:
            raise Interrupted

    ranges = Path(shutil.copy(EXAMPLES / "bluffer.toml", tmp_path))
    settings = {"db": tmp_path / "arena.db", "workers": 1}
    tune = partial(tuner.tune_async, "kuhn", bluffer, params=ranges, games=400, seed=1, **settings)
    whole = await tune()
    with pytest.raises(Interrupted):
        await tune(progress=interrupt)
    ranges.unlink()  # The program cannot declare its parameters, so the store must have them.
    seen = []
    pieced = await arena.resume_async(**settings, progress=seen.append)
    assert pieced.id != whole.id and 0 < seen[0].done < seen[-1].done
    assert (pieced.params, pieced.games, pieced.gain) == (whole.params, whole.games, whole.gain)


async def test_values_of_every_kind_reach_the_program_and_its_notes_are_kept(tmp_path):
    (tmp_path / "p.toml").write_text("depth = 3\nwidth = 0.5")
    bot = python("print(json.dumps(dict(action=turn['legal'][0], info=turn['params'])))")
    keys = f"params={tmp_path / 'p.toml'},depth=4,style=wide,book=false,w=[1 2.5]"
    legs, _ = await play("pennies", f"{bot}:{keys}", python("print(json.dumps(turn['legal'][1]))"))
    assert not legs[0].forfeits
    wanted = {"depth": 4, "width": 0.5, "style": "wide", "book": False, "w": [1, 2.5]}
    assert repr(sorted(legs[0].info[0].items())) == repr(
        sorted((wanted | {"w": [1.0, 2.5]}).items())
    )


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("print('jump')", "jump"),
        ("print('{oops')", "cannot read '{oops' as an answer"),
        ("print(json.dumps(dict(id=-5, action='call')))", "it answered turn -5"),
        ("sys.exit(3)", "it exited with status 3"),
    ],
)
async def test_a_wrong_answer_is_reported_with_its_cause(body, cause):
    with pytest.raises(MatchFailed, match=re.escape(cause)):
        await play("kuhn", python(body), python("print('call')"), sets=1)


async def test_a_program_that_fails_as_it_loads_is_not_taken_to_have_started():
    with pytest.raises(ArenaError, match=r"did not start: it exited with status 1: SyntaxError"):
        await play("kuhn", python("oops("), python("print('call')"))


async def test_a_line_too_many_is_not_taken_for_the_next_answer():
    chatty = python("sys.stdout.write('call\\nthinking\\n')")
    legs, (warning,) = await play("leduc", chatty, python("print('call')"))
    assert not any(leg.forfeits for leg in legs)
    assert "a line that answers no turn" in warning


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows what a program waits for")
async def test_a_program_that_forgets_to_flush_is_told_so(tmp_path, monkeypatch):
    monkeypatch.setattr(stdio, "LOOK_SECONDS", 0.05)
    forgetful = compile_c(
        (EXAMPLES / "bluffer.c").read_text().replace("fflush(stdout);", ""), tmp_path
    )
    with pytest.raises(MatchFailed, match=r"no answer has come.*fflush\(stdout\)"):
        await play("kuhn", forgetful, python("print('call')"))


async def test_a_program_that_waits_for_something_else_keeps_its_turn(monkeypatch, tmp_path):
    def wake_once_warned(*words):
        if "is idle" in words[-1]:
            Path("warned").touch()

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(stdio, "LOOK_SECONDS", 0.02)
    monkeypatch.setattr(launched.log, "warning", wake_once_warned)
    wait = "while not os.path.exists('warned'): time.sleep(0.05)"
    slow = python(f"import os, time\n    {wait}\n    print('call')")
    legs, warnings = await play("kuhn", slow, slow, sets=1)
    assert not any(leg.forfeits for leg in legs)
    assert "is idle, but has not answered" in warnings[0]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows what a program waits for")
async def test_an_answer_that_comes_while_the_arena_stalls_is_not_taken_for_silence(monkeypatch):
    def stall_until_it_has_answered(pid):
        while not waiting.waits_for_input(pid):
            time.sleep(0.01)
        asyncio.get_running_loop().call_soon(time.sleep, 0.1)
        return True

    monkeypatch.setattr(stdio, "LOOK_SECONDS", 0.02)
    monkeypatch.setattr(stdio, "waits_for_input", stall_until_it_has_answered)
    caller = python("import time; time.sleep(0.05); print('call')")
    legs, warnings = await play("kuhn", caller, caller, sets=1)
    assert not any(leg.forfeits for leg in legs) and warnings == []
