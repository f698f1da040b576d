"""The library, as a script, a thread, a test or a notebook calls it."""

import asyncio
import gc
import json
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import arena
import tuner
from arena import ArenaError, Bot, Param
from arena.reports.render import as_text
from tests.support import wait_for

QUICK = {"seed": 1, "workers": 1}


def make_rookie(usual="call"):
    class Rookie(Bot):
        params = {"bluff": Param(0.1, low=0.0, high=1.0)}

        def act(self, turn):
            bluffs = "raise" in turn.legal and turn.rng.random() < turn.params["bluff"]
            return "raise" if bluffs else usual

    return Rookie


def test_a_match_is_the_commands_and_leaves_the_caller_alone(cli, capfd, tmp_path):
    def caller_state():
        handlers = [signal.getsignal(n) for n in (signal.SIGINT, signal.SIGTERM, signal.SIGCHLD)]
        return handlers, gc.get_threshold(), gc.get_freeze_count(), Path.cwd()

    before, during = caller_state(), []
    result = arena.match(
        "leduc",
        "raiser",
        "b=random",
        games=np.int64(60),
        luck_adjust=True,
        progress=lambda _: during.append(caller_state()),
        **QUICK,
    )
    assert during and all(state == before for state in [*during, caller_state()])
    assert capfd.readouterr() == ("", "")

    command = "match leduc raiser b=random --games 60 --luck-adjust --seed 1 --json"
    printed = json.loads(cli(*command.split()).stdout)
    own = json.loads(json.dumps(result.as_json()))
    assert own | {"id": 0, "seconds": 0} == printed | {"id": 0, "seconds": 0}
    assert all(hasattr(result, field) for field in printed)
    assert arena.load(result.id) == result

    frame = pd.DataFrame(result.records())
    assert len(frame) == 60
    means = frame.groupby("bot")[["score", "adjusted"]].mean().loc["b"]
    assert list(means) == pytest.approx([result.bots[1].mean, result.bots[1].adjusted_mean])
    assert result.verdict in repr(result) and "<table>" in result._repr_html_()


def test_a_result_can_be_pickled():
    result = arena.match("kuhn", "random", "caller", games=4, seed=1, workers=1)
    assert pickle.loads(pickle.dumps(result)).records() == result.records()


def test_classes_with_no_file_play_from_threads_at_once():
    def play(_):
        return arena.match("kuhn", make_rookie(), "random", games=40, **QUICK)

    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(play, range(2))
    assert first.bots == second.bots and first.bots[0].name == "Rookie"
    assert first.id != second.id


async def test_a_cancelled_run_of_classes_resumes_when_given_them_again():
    rookie, seen = make_rookie(), []
    tuning = {"opponent": "raiser", "games": 600, "test_games": 40, **QUICK}

    def stop_early(progress):
        seen.append(progress.result)
        if progress.done and not task.cancelling():
            task.cancel()

    task = asyncio.create_task(tuner.tune_async("kuhn", rookie, progress=stop_early, **tuning))
    with pytest.raises(asyncio.CancelledError):
        await task
    assert seen[-1].status == "stopped" == (await arena.load_async()).status

    with pytest.raises(ArenaError, match=r"arena.resume\(1, classes=\[Rookie\]\)"):
        await arena.resume_async()
    with pytest.raises(ArenaError, match="has changed"):
        await arena.resume_async(classes=[make_rookie("fold")])
    resumed = await arena.resume_async(classes=[rookie])
    whole = tuner.tune("kuhn", rookie, **tuning)  # It blocks, though a loop is running here.
    assert (resumed.params, resumed.gain, resumed.bot) == (whole.params, whole.gain, "Rookie")
    assert pd.DataFrame(whole.records()).games.max() <= 600


def test_a_tournament_takes_classes_and_works_in_its_files_folder(tmp_path):
    (tmp_path / "league.toml").write_text('game = "kuhn"\ngames = 20\n[bots]\na = "a.py"')
    (tmp_path / "move.txt").write_text("call")
    (tmp_path / "a.py").write_text(
        "from arena import Bot\n"
        "class A(Bot):\n"
        "    def act(self, turn): return open('move.txt').read()"
    )
    keywords = {"bots": {"mine": make_rookie()}, "isolate": False, **QUICK}
    table = arena.tournament(tmp_path / "league.toml", **keywords)
    assert {row.name: row.forfeits for row in table.standings} == {"a": 0, "mine": 0}
    means = pd.DataFrame(table.records()).groupby("bot").score.mean()
    assert dict(means) == pytest.approx({row.name: row.mean for row in table.standings})
    assert arena.tournament(tmp_path / "league.toml", **keywords).matches == table.matches


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"games": 0}, "games must be a whole number from 1, not 0"),
        ({"game_s": 5}, "no keyword 'game_s'. Did you mean 'games'"),
        ({"pairing": "double"}, "pairing must be none, antithetic"),
        ({"sprt": 5}, r"sprt must be two numbers, as in \(0, 5\)"),
        ({"workers": "two"}, "workers must be a whole number"),
        ({"timeout": float("nan")}, "timeout must be a number of seconds"),
        ({"alpha": 0.1}, "needs a test"),
        ({"clock": "soon"}, "cannot read the clock"),
    ],
)
def test_a_wrong_keyword_is_an_arena_error(keywords, message):
    with pytest.raises(ArenaError, match=message):
        arena.match("kuhn", "caller", "caller", **keywords)


def test_long_names_fit_a_terminal_and_stay_whole_in_the_result(tmp_path):
    source = "from arena import Bot\nclass B(Bot):\n    def act(self, turn): return 'call'"
    bots = [tmp_path / version / "<my> candidate bot.py" for version in ("old", "new")]
    for bot in bots:
        bot.parent.mkdir()
        bot.write_text(source)
    result = arena.match("leduc", *bots, games=40, luck_adjust=True, **QUICK)
    assert [bot.name for bot in result.bots] == list(map(str, bots))
    lines = as_text(result.report(), 80).splitlines()
    assert max(map(len, lines)) <= 80
    assert {"old/<my>…bot.py", "new/<my>…bot.py"} <= {line.partition(" ")[0] for line in lines}
    assert "<my>" not in result._repr_html_()


def test_ctrl_c_in_a_script_stops_the_run_and_keeps_it(tmp_path):
    script = (
        "import arena, pathlib, signal\n"
        # A shell's background job inherits an ignored Ctrl-C.
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "tell = lambda progress: progress.done and pathlib.Path('begun').touch()\n"
        "try: arena.match('kuhn', 'random', 'caller', games=10**9, progress=tell)\n"
        "except KeyboardInterrupt: print(arena.load().status, arena.load().sets > 0)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=tmp_path, stdout=subprocess.PIPE, text=True
    ) as child:
        try:
            wait_for((tmp_path / "begun").exists)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "stopped True\n"
        finally:
            child.kill()


def test_a_notebook_shows_a_match_of_its_own_class(tmp_path, monkeypatch):
    from jupyter_client.manager import start_new_kernel

    monkeypatch.delenv("PYTHONWARNINGS")  # The kernel itself uses what Python 3.12 deprecated.
    cell = """
import arena
ACTION = "call"
class Mine(arena.Bot):
    def act(self, turn): return ACTION
arena.match("kuhn", Mine, "random", games=20, workers=1, progress=True)
"""
    manager, client = start_new_kernel(cwd=str(tmp_path))
    shown = {}
    try:
        reply = client.execute_interactive(
            cell, timeout=120, output_hook=lambda out: shown.update({out["msg_type"]: out})
        )
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert reply["content"]["status"] == "ok", reply["content"]
    assert ">Mine</td>" in shown["execute_result"]["content"]["data"]["text/html"]
    assert "stream" in shown


@pytest.mark.slow
def test_the_manuals_example_runs_as_a_script(tmp_path):
    page = (Path(__file__).parents[2] / "docs/reference/library.md").read_text(encoding="utf-8")
    (tmp_path / "script.py").write_text(page.split("```python")[1].split("```")[0])
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "Rookie" in done.stdout and "{'bluff': " in done.stdout


def test_the_paths_of_a_bot_added_to_a_tournament_start_in_the_working_folder(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "league").mkdir()
    (tmp_path / "league" / "cup.toml").write_text('game = "pennies"\nbots = ["random"]')
    (tmp_path / "heads.sh").write_text("while read turn; do echo heads; done")
    bots = {"heads": "stdio:sh heads.sh"}
    assert arena.tournament("league/cup.toml", bots=bots, games=2, workers=1).games == 2
