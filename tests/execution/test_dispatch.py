import json
import signal
import subprocess
import sys
from contextlib import closing

import psutil
import pytest
from msgspec.structs import replace

from arena.execution.chunks import cut
from arena.store.database import Store
from protocol.records import Trial
from tests.support import is_running, match_of, start, wait_for
from tuner.plan import TuningPlan, divide
from tuner.run import make_search

BOT = """
import os, time
from pathlib import Path
from arena import Bot, Param

class Mine(Bot):
    params = {"bluff": Param(0.1, low=0.0, high=1.0)}

    def act(self, turn):
        if gate := os.environ.get("GATE"):  # Hold a chunk here, so its worker dies midway.
            Path(gate).touch()
            time.sleep(600)
        return turn.legal[-1] if turn.rng.random() < turn.params["bluff"] else "call"
"""
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def dask(tmp_path):
    """Start a real scheduler, and yield its address with a function that adds a worker."""
    (elsewhere := tmp_path / "elsewhere").mkdir()
    file, processes = tmp_path / "scheduler.json", []

    def launch(program, *arguments, env=None):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOOPBACK, *arguments]
        processes.append(psutil.Popen(command, cwd=elsewhere, env=env, stderr=subprocess.DEVNULL))
        return processes[-1]

    launch("scheduler", "--port", "0", "--scheduler-file", str(file))
    try:
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        yield (
            address,
            lambda env=None: launch("worker", address, "--no-nanny", "--nthreads=1", env=env),
        )
    finally:
        for process in processes:
            if is_running(process):
                process.kill()
            process.wait()


def test_a_cluster_gives_the_local_result_even_when_a_worker_is_killed(dask, cli, tmp_path):
    address, add_worker = dask
    (tmp_path / "mine.py").write_text(BOT)
    arguments = "match leduc mine.py:bluff=0.6 random --games 600 --seed 5 --json".split()
    doomed = add_worker(psutil.Process().environ() | {"GATE": str(tmp_path / "gate")})
    command = start(*arguments, "--cluster", address, cwd=tmp_path)
    try:
        wait_for((tmp_path / "gate").exists)
        survivor, orphans = add_worker(), doomed.children(recursive=True)
        doomed.send_signal(signal.SIGKILL)
        output, errors = command.communicate(timeout=120)
    finally:
        command.kill()
    assert command.returncode == 0, errors
    assert json.loads(output)["bots"] == json.loads(cli(*arguments).stdout)["bots"]
    assert cli("export", 1).stdout == cli("export", 2).stdout
    wait_for(lambda: not any(map(is_running, orphans + survivor.children(recursive=True))))


@pytest.mark.slow
def test_tuning_on_a_cluster_gives_the_local_result(dask, cli, tmp_path):
    address, add_worker = dask
    worker = add_worker()
    (tmp_path / "mine.py").write_text(BOT)
    tuning = "tune kuhn mine.py --opponent raiser --games 800 --test-games 100 --seed 5 --json"
    there, here = (cli(*tuning.split(), *more) for more in (["--cluster", address], []))
    assert json.loads(there.stdout)["params"] == json.loads(here.stdout)["params"]
    plan = stored_plan(tmp_path / "arena.db", json.loads(there.stdout)["id"])
    assert plan.cluster_cores == 1
    assert [least_batch(plan, cores) for cores in (0, 4, 300)] == [64, 64, 4800]
    wait_for(lambda: not any(map(is_running, worker.children(recursive=True))))


def test_a_wrong_address_gets_one_line(cli):
    done = cli("match", "kuhn", "caller", "caller", "--cluster", "tpc://127.0.0.1:1", status=1)
    assert done.stderr.startswith("Error: cannot reach a Dask scheduler")
    assert done.stderr.count("\n") == 1


def test_a_chunk_keeps_each_sets_deal_and_parameters():
    trials = [Trial([1, 2], [{"x": 1}]), Trial([3], [{"x": 2}]), Trial([4, 5], [{"x": 3}])]
    part = cut(match_of("kuhn", "a", trials=trials), 1, 3)
    assert part.trials == [Trial([2], [{"x": 1}]), trials[1], Trial([4], [{"x": 3}])]


@pytest.mark.slow
def test_a_referee_plays_on_the_cluster_as_it_does_here(dask, cli, tmp_path):
    address, add_worker = dask
    add_worker()
    (tmp_path / "ref.sh").write_text(
        "echo $PPID >> parents; echo $(($1 % 9 + $2)) $(($1 % 7 + $3))"
    )
    (tmp_path / "values.toml").write_text("n = 2")
    match = ["match", "referee:sh ref.sh {seed} {p1} {p2}", "{n}:params=values.toml", "1"]
    match += ["--games", 20, "--seed", 1, "--json"]
    with start(*match, "--cluster", address, cwd=tmp_path) as command:
        printed, said = command.communicate()
    assert command.returncode == 0, said
    there = json.loads(printed)
    assert str(command.pid) not in (tmp_path / "parents").read_text().split()
    assert there["bots"] == json.loads(cli(*match).stdout)["bots"]


def stored_plan(db, run):
    with closing(Store(db)) as store:
        return TuningPlan.read(store.detail(run).recipe)


def least_batch(plan, cores):
    plan = replace(plan, keywords=plan.keywords | {"games": 2_000_000}, cluster_cores=cores)
    return make_search(plan, divide(plan)).method.problem.min_batch
