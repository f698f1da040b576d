"""The commands, library and stores of the second release. Never regenerate these fixtures."""

import hashlib
import json
import os
import re
import shlex
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager

import pytest
from click.testing import CliRunner

from tests.releases import Release, any_match_ids, check_flags, command_named, for_each
from tests.support import ARENA, wait_for

RELEASE = Release(2)
STORED = RELEASE.read("stored.json")
INTERRUPTED = {name: run for name, run in STORED.items() if "resumed" in run}
QUICK_COMMANDS = ("match leduc", "match chess", "tune kuhn", "tournament", "check")
QUICK_RESUMES = tuple(
    f"interrupted {kind}" for kind in ("match", "rspsa-fit", "tournament-file", "uci", "board-luck")
)


@pytest.fixture
def work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return RELEASE.copy_work(tmp_path)


def output(name, *arguments):
    """Run a command that only reads in this process, which saves starting one."""
    done = CliRunner().invoke(
        command_named(name), list(map(str, arguments)), catch_exceptions=False
    )
    assert done.exit_code == 0, done.output
    return done.stdout


@contextmanager
def running(*arguments):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen([*ARENA, *arguments], **pipes) as process:
        try:
            yield process
        finally:
            process.terminate()


@RELEASE.each("flags.json", ("name", "flags"))
def test_a_command_keeps_its_flags(name, flags):
    check_flags(name, flags)


@RELEASE.each("printed.json", ("command", "expected"), QUICK_COMMANDS)
def test_a_command_keeps_its_json(cli, work, command, expected):
    RELEASE.check(command, json.loads(cli(*shlex.split(command)).stdout), any_match_ids(expected))


def test_a_program_keeps_its_results(work):
    with running("serve", "--host", "127.0.0.1", "--port", "0", "--db", "served.db") as server:
        url = next(
            found[0] for line in server.stdout if (found := re.search(r"ws://[\d.:]+\d", line))
        )
        with running("bot", "bettor.py", "--arena", url, "--name", "alice", "--workers", "1"):
            wait_for(lambda: "alice" in output("list", "--arena", url, "--json"))
            done = subprocess.run(
                [sys.executable, "program.py", url], capture_output=True, text=True, timeout=600
            )
    assert done.returncode == 0, done.stderr
    printed = json.loads(done.stdout)
    for name, expected in RELEASE.read("program.json").items():
        RELEASE.check(f"program.py {name}", printed[name], expected)


@pytest.mark.parametrize("name", STORED)
def test_a_stored_run_opens_whole(work, private_store, name):
    run = STORED[name]
    RELEASE.copy_store(run["store"], private_store, work)
    printed = json.loads(output("results", run["id"], "--json"))
    RELEASE.check(f"results {name}", printed, run["results"])
    for form, expected in run["exports"].items():
        digest = hashlib.sha256(output("export", run["id"], "--format", form).encode()).hexdigest()
        RELEASE.check(f"export --format {form} {name}", digest, expected)


@for_each(INTERRUPTED, ("name", "run"), QUICK_RESUMES)
def test_an_interrupted_run_resumes_to_its_result(cli, work, private_store, name, run):
    if "--sandbox" in run["began as"] and not (shutil.which("bwrap") or os.environ.get("CI")):
        pytest.skip("bubblewrap is not installed")
    RELEASE.copy_store(run["store"], private_store, work)
    with closing(sqlite3.connect(private_store)) as store:
        begun = set(store.execute("SELECT id FROM runs WHERE parent = ?", [run["id"]]))
    moved = ["--game", "race.py"] if "race.py" in run["began as"] else []  # As the manual says.
    printed = json.loads(cli("resume", run["id"], "--json", *moved).stdout)
    assert printed["status"] == "finished"
    RELEASE.check(f"resume {name}", printed, any_match_ids(run["resumed"]))
    played = {(match["id"],) for match in printed.get("matches", ())}
    assert begun <= played, "a tournament's stored matches were played again"
