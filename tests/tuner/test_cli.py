import asyncio
import json
import re
import signal
import sqlite3
import sys
import tomllib
from contextlib import closing

import pytest
from click.testing import CliRunner

import tuner
from arena.cli.main import main
from arena.formats.paramfile import read_values
from arena.host.embedded import open_arena
from arena.processes.launcher import Launcher
from arena.sources.commands import split_command
from arena.store.migrations import format_1
from protocol.errors import ArenaError
from protocol.records import GameSpec, MatchSpec
from tuner.plan import TuningPlan

QUICK = ["--seed", "1", "--workers", "1"]


async def test_a_run_gains_says_why_and_writes_its_files(cli, folder, tmp_path, private_store):
    files = ["--out", "best.toml", "--plot", "run.svg", "--require-gain"]
    done = cli("tune", "leduc", folder, "--games", 4000, *files, *QUICK, "--json")
    result = json.loads(done.stdout)
    assert 3900 < result["games"] <= 4000 and result["params"]["style"] == 0.5
    assert result["params"]["fold"] < 0.4 and result["gain"]["mean"] > 3 * result["gain"]["stderr"]
    assert [each["name"] for each in result["effects"] if each["mattered"]] == ["fold"]
    assert read_values(tmp_path / "best.toml") == result["params"]
    assert result["test_games"] == result["test_budget"] == 1600
    assert "perturbation, share of range" in (tmp_path / "run.svg").read_text()

    shown = cli("results", "last").stdout
    assert "Tuning gained +" in shown and "Changes that mattered: fold" in shown
    async with open_arena(None, private_store) as client:
        assert [run.kind for run in await client.runs()] == ["tuning"]
        assert await client.runs(parent=result["id"]) == []
        steps = await client.steps(result["id"])
    assert [step["iteration"] for step in steps] == list(range(1, result["iterations"] + 1))
    assert len(steps[0]["values"]) == len(steps[0]["width"]) == len(result["names"])

    rivals = [f"{folder}:params=best.toml", folder]
    match = json.loads(cli("match", "leduc", *rivals, "--games", 400, *QUICK, "--json").stdout)
    assert match["bots"][0]["mean"] > 2 * match["bots"][0]["stderr"]


def test_the_recorded_command_repeats_the_run(cli, folder, tmp_path):
    options = ["--only", "f*", "--no-keep-best", "--timeout", 500, *QUICK]
    cli("tune", "kuhn", folder, "--games", 200, "--test-games", 20, "--out", "a b.toml", *options)
    first = (tmp_path / "a b.toml").read_text()
    (tmp_path / "a b.toml").unlink()
    words = split_command(tomllib.loads(first)["command"])
    assert "--timeout" in words and "--workers" not in words
    cli(*words[1:])
    assert (tmp_path / "a b.toml").read_text() == first


async def test_progress_goes_on_through_the_test(fixtures, monkeypatch):
    shown = []
    monkeypatch.setattr("tuner.run.TEST_SAVE_SECONDS", 0)
    monkeypatch.setattr("tuner.run.TEST_SETS_A_MATCH", 20)
    pool = {"opponent": ["self", "raiser"], "games": 200, "test_games": 240, "workers": 1}
    await tuner.tune_async("kuhn", fixtures / "folder.py", **pool, seed=1, progress=shown.append)
    test = [(each.done, each.total) for each in shown if each.note == "testing on fresh deals"]
    assert test == sorted(test) and len(set(test)) > 3
    assert (test[0], test[-1]) == ((0, 540), (540, 540))


def test_parameters_that_do_nothing_get_a_warning_and_no_gain(cli, folder):
    options = ["--freeze", "fold", "--opponent", "self", "--optimizer", "fishtest"]
    done = cli("tune", "kuhn", folder, "--games", 300, *options, "--require-gain", *QUICK, status=3)
    assert "both sides of a perturbation scored the same" in done.stderr
    assert "No gain: tuned and start scored exactly alike" in done.stdout


async def start(tmp_path, *arguments):
    command = [sys.executable, "-P", "-m", "arena", *map(str, arguments)]
    return await asyncio.create_subprocess_exec(*command, cwd=tmp_path, stdout=-1, stderr=-1)


async def result_of(process):
    out, errors = await process.communicate()
    assert process.returncode == 0, errors
    return json.loads(out)


async def interrupt(client, process, number):
    """Signal a run once it has stored two more iterations, and wait for the arena to notice."""
    before = len(await client.steps(1)) if await client.runs() else 0
    async with asyncio.timeout(300):
        while not (await client.runs() and len(await client.steps(1)) >= before + 2):
            assert process.returncode is None
            await asyncio.sleep(0.002)
        process.send_signal(number)
        await process.wait()
        while (run := (await client.run(1)).run).status == "running":
            await asyncio.sleep(0.01)
    assert run.status == "stopped"


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.slow
async def test_a_killed_run_resumes_to_the_same_result(folder, tmp_path):
    tune = ["tune", "leduc", folder, "--opponent", "raiser", "--opponent", "self", "--games", 3000]
    whole = await result_of(await start(tmp_path, *tune, "--seed", 1, "--workers", 2, "--json"))
    async with open_arena(None, tmp_path / "other.db") as client:
        where = ["--arena", client.url, "--workers", 1, "--json"]
        await interrupt(client, await start(tmp_path, *tune, "--seed", 1, *where), signal.SIGKILL)
        await interrupt(client, await start(tmp_path, "resume", 1, *where), signal.SIGINT)
        pieced = await result_of(await start(tmp_path, "resume", 1, *where))
        assert len(await client.steps(1)) == whole["iterations"]
    assert pieced | {"seconds": 0} == whole | {"seconds": 0}


COUNTER = """
from arena import Bot, Param

class Counter(Bot):
    params = {"p": Param(0.5, low=0.0, high=1.0)}

    def act(self, turn):
        with open(__file__ + ".turns", "ab") as turns:
            turns.write(b".")
        return "heads"
"""


async def test_a_tuners_matches_end_with_it(tmp_path):
    (tmp_path / "counter.py").write_text(COUNTER)
    (turns := tmp_path / "counter.py.turns").touch()
    game = GameSpec("pennies")
    async with (
        open_arena(db=tmp_path / "a.db") as client,
        Launcher(client, game, workers=1) as launcher,
    ):
        bot = (await launcher.start(str(tmp_path / "counter.py"))).entrant
        options = ["--games", 10**7, "--deals", 10, "--arena", client.url]
        tuner = await start(tmp_path, "tune", "pennies", f"remote:{bot.bot}", *options)
        async with asyncio.timeout(300):
            while not turns.stat().st_size:
                assert tuner.returncode is None
                await asyncio.sleep(0.01)
            tuner.kill()
            await tuner.wait()
            while (await client.run(1)).run.status == "running":
                await asyncio.sleep(0.01)
        for _ in range(2):  # The first match waits out the turns that were already sent.
            before = turns.stat().st_size
            await client.scores(MatchSpec(game, [bot, bot], sets=5))
        assert turns.stat().st_size - before == 20


async def test_a_version_one_run_resumes(fixtures, folder, tmp_path):
    stored = json.loads((fixtures / "run-1.json").read_text())
    run = {"id": 0, "kind": "tuning", "title": "", "status": "stopped", "created": 0}
    run |= {"summary": stored["state"]["summary"], "game": stored["recipe"]["match"]["game"]}
    with closing(sqlite3.connect(tmp_path / "old.db")) as db, db:
        format_1.migrate(db)
        db.execute("PRAGMA user_version = 1")
        texts = json.dumps(run), json.dumps(stored["state"])
        db.execute("INSERT INTO runs VALUES (1, NULL, 'gone', ?, ?)", texts)
        db.execute("INSERT INTO plans VALUES (1, NULL, ?)", [json.dumps(stored["recipe"])])
    async with open_arena(db=tmp_path / "old.db") as client:
        where = ["--arena", client.url, "--trust", "--workers", 1, "--json"]
        result = await result_of(await start(tmp_path, "resume", 1, *where))
        first = (await client.steps(1))[0]
    assert first["iteration"] == stored["state"]["summary"]["iterations"] + 1
    assert result["params"]["fold"] < 0.2 and result["gain"]["mean"] > 0
    with pytest.raises(ArenaError, match="format 3, but this release reads only up to 2"):
        TuningPlan.read({"format": 3})


async def stored_runs(path):
    async with open_arena(None, path) as client:
        return await client.runs()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["caller"], "caller declares no parameters"),
        (["folder.py", "--optimizer", "rpsa"], "there is no optimizer 'rpsa'"),
        (["folder.py", "--games", "30"], "Give --games at least 80"),
        (["folder.py", "--params", "absent.toml"], "cannot read absent.toml"),
        (["folder.py", "--out", "no/such.toml"], "there is no folder no"),
        (["folder.py", "--plot", "run.doc"], "end its name with .png"),
        (["folder.py", "--params", "folder.py", "--out", "folder.py"], "would replace"),
        (["folder.py", "--opponent", "slef"], "Did you mean 'self'"),
        (["folder.py", "--out", "folder.py"], "would replace"),
        (["folder.py:params=old.toml", "--out", "old.toml"], "would replace"),
        (["caller", "--opponent", "folder.py", "--out", "folder.py"], "would replace"),
        (["folder.py", "--players", "3"], "for 2 players, not 3"),
    ],
)
def test_bad_input_is_refused_before_any_game(folder, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.toml").write_text("fold = 0.5")
    refusal = CliRunner().invoke(main, ["tune", "kuhn", *arguments, *QUICK])
    assert refusal.exit_code == 1 and message in refusal.stderr
    assert asyncio.run(stored_runs(tmp_path / "arena.db")) == []


def test_the_list_of_runs_gives_the_verdicts_interval_after_a_short_test(cli, folder):
    tuned = cli("tune", "leduc", folder, "--games", 2000, "--test-games", 20, *QUICK).stdout
    low, high = map(float, re.search(r"interval (\S+) to (\S+),", tuned).groups())
    half = re.search(r"± ([\d.]+)", cli("results").stdout)[1]
    assert float(half) == pytest.approx((high - low) / 2, rel=0.06)


def test_a_folder_is_an_opponent_even_if_its_name_is_like_start(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "smart").mkdir()
    (tmp_path / "smart" / "bot.py").write_text((tmp_path / "folder.py").read_text())
    arguments = ["tune", "kuhn", "folder.py", "--opponent", "smart", "--games", "100", *QUICK]
    tuned = CliRunner().invoke(main, [*arguments, "--test-games", "20"])
    assert tuned.exit_code == 0, tuned.stderr
