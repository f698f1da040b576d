import csv
import json
import os
import re
import signal
import sqlite3
import subprocess
import sys

import psutil
import pytest

from tests.support import ARENA, is_running, start, wait_for

SPAWNER = """
import os, subprocess, time
from arena import Bot

nap = ["sleep", "600"]
children = [subprocess.Popen(nap, start_new_session=apart) for apart in (False, True)]

class Spawner(Bot):
    tables = 1  # With many games open, it could stall before the first set ends.
    turns = 0

    def act(self, turn):
        self.turns += 1
        while self.turns > 100 and os.environ.get("STALL"):
            time.sleep(1)
        return turn.rng.choice(turn.legal)
"""


def timeless(text):
    return {key: value for key, value in json.loads(text).items() if key not in ("id", "seconds")}


def test_match_results_and_export_follow_the_contracts(cli):
    arguments = "match omaha8 raiser random --games 99 --seed 7 --luck-adjust --json".split()
    played = cli(*arguments, "--workers", 1).stdout
    result = json.loads(played)
    assert result.items() >= {"id": 1, "game": "omaha8", "games": 100, "sets": 50}.items()
    assert result.items() >= {"pairing": "duplicate", "seed": "7", "unit": "sb/hand"}.items()
    assert [bot["name"] for bot in result["bots"]] == ["raiser", "random"]
    assert {"mean", "stderr", "forfeits", "adjusted_mean", "adjusted_stderr"} <= {
        *result["bots"][0]
    }
    assert timeless(cli(*arguments, "--workers", 2).stdout) == timeless(played)
    assert json.loads(cli("results", 1, "--json").stdout) == result
    assert "raiser is stronger than random" in cli("results", "last").stdout
    assert cli("results").stdout.count("raiser v random") == 2

    games = [json.loads(line) for line in cli("export", "last").stdout.splitlines()]
    assert list(games[0])[:5] == ["set", "bots", "deal", "actions", "payoffs"]
    won = sum(game["payoffs"][game["bots"].index("raiser")] for game in games)
    assert won / 100 == pytest.approx(result["bots"][0]["mean"])
    rows = list(csv.DictReader(cli("export", 1, "--format", "csv").stdout.splitlines()))
    assert [float(row["payoff_0"]) for row in rows] == [game["payoffs"][0] for game in games]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("mtach", "Did you mean 'match'?"),
        ("match omaha caller caller", "Did you mean 'omaha8'?"),
        ("match kuhn caller caller caller", "for 2 players, not 3"),
        ("match pennies caller random", "caller does not play pennies"),
        ("match kuhn caller caller --clock soon", "10+0.1"),
        ("match kuhn caller caller --arena localhost", "ws://127.0.0.1:8765"),
        ("match kuhn ~nobody-here/a.py caller", "there is no bot file"),
        ("match kuhn caller caller --seed \udcff", "not valid Unicode"),
        (
            "match kuhn caller caller --move-time 1 --margin nan",
            "give from 0 to 1,000,000, not nan",
        ),
        ("match loa mia mia --sprt 0 5 --alpha nan", "more than 0 and less than 0.5, not nan"),
        ("results nine", "'nine' is not an id"),
        ("export last --db absent.db", "there is no store at absent.db"),
    ],
)
def test_a_mistake_gets_one_clear_message(cli, arguments, message):
    done = cli(*arguments.split(), status=2 if arguments.endswith(("mtach", "nan")) else 1)
    assert message in done.stderr
    assert done.stderr.count("Error") == 1
    assert done.stdout == ""


def test_every_game_bot_and_command_loads(cli):
    done = cli("list", "--json")
    listed = json.loads(done.stdout)
    assert done.stderr == ""
    assert all(entry["description"] for entry in listed["games"] + listed["bots"])
    assert len(next(bot for bot in listed["bots"] if bot["name"] == "mcraise")["params"]) == 6
    assert "Players: 2 to 10." in " ".join(cli("list").stdout.split())
    commands = cli("--help").stdout.partition("Commands:")[2]
    assert "tournament" in commands
    assert "Cannot be loaded" not in commands and "..." not in commands


def test_an_export_is_utf_8_whatever_the_systems_encoding(cli, tmp_path):
    bot = "from arena import Bot\nclass B(Bot):\n    def act(self, turn): return 'call'"
    (tmp_path / "ζ.py").write_text(bot)
    cli("match", "kuhn", "ζ.py", "caller", "--games", 2, "--workers", 1)
    assert "ζ.py" in cli("export", 1, "--format", "csv", env={"PYTHONIOENCODING": "cp1252"}).stdout


def test_a_low_limit_on_open_files_is_raised():
    match = [*ARENA, *"match kuhn caller raiser --games 2 --workers 4".split()]
    done = subprocess.run(
        ["sh", "-c", 'ulimit -Sn 32; exec "$@"', "sh", *match], capture_output=True
    )
    assert done.returncode == 0, done.stderr


def test_help_imports_nothing_heavy():
    code = (
        "import sys, arena.cli.main as m\n"
        "m.main(['--help'], standalone_mode=False)\n"
        "sys.exit(' '.join({'numba', 'numpy', 'textual', 'rich'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-P", "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def stored_chunks(db):
    try:
        return sqlite3.connect(db).execute("SELECT count(*) FROM chunks").fetchone()[0]
    except sqlite3.Error:
        return 0


def test_interruptions_leave_no_process_and_resume_gives_the_same_result(
    cli, tmp_path, private_store
):
    (tmp_path / "spawner.py").write_text(SPAWNER)
    arguments = "match leduc spawner.py caller --games 400 --seed 3 --workers 1 --json".split()
    for how, command in [(signal.SIGINT, arguments), (signal.SIGKILL, ["resume", "1"])]:
        before = private_store.exists() and stored_chunks(private_store)
        process = start(*command, cwd=tmp_path, env=os.environ | {"STALL": "1"})
        wait_for(lambda n=before: private_store.exists() and stored_chunks(private_store) > n)
        family = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(how)
        process.communicate(timeout=60)
        assert process.returncode == (130 if how == signal.SIGINT else -9)
        assert len(family) >= 5
        wait_for(lambda family=family: not any(map(is_running, family)))
        stopped = json.loads(cli("results", "1", "--json").stdout)
        assert stopped["status"] == "stopped"
        assert 0 < stopped["games"] == len(cli("export", "1").stdout.splitlines()) < 400
    (tmp_path / "spawner.py").write_text(SPAWNER + "# edited")
    assert "spawner.py has changed" in cli("resume", "last", status=1).stderr
    assert timeless(cli("resume", "last", "--allow-changes", "--json").stdout) == timeless(
        cli(*arguments).stdout
    )
    assert cli("export", 1).stdout == cli("export", 2).stdout


def test_serve_two_bots_and_a_match_from_four_terminals(cli, tmp_path):
    tokens = {
        name: {"ARENA_TOKEN": cli("token", "tokens", role, name).stdout.strip()}
        for name, role in [("alice", "bot"), ("bob", "bot"), ("me", "scheduler")]
    }
    processes = [start("serve", "--port", 0, "--tokens", tmp_path / "tokens")]
    try:
        url = re.search(r"ws://\S+", processes[0].stdout.readline())[0]
        for name, bot in [("alice", "raiser"), ("bob", "random")]:
            processes.append(start("bot", bot, "--arena", url, env=tokens[name]))
            assert f"remote:{name}" in processes[-1].stderr.readline()
        assert "needs a token" in cli("results", "--arena", url, status=1).stderr
        arguments = ["match", "leduc", "remote:alice", "remote:bob", "--arena", url]
        report = cli(*arguments, env=tokens["me"]).stdout
        assert "alice is stronger than remote:bob" in report
        assert "duplicate pairing" in report and "not isolated" not in report
        mixed = cli("match", "kuhn", "remote:bob", "caller", "--arena", url, env=tokens["me"])
        assert "1,000 games" in mixed.stdout
    finally:
        for process in reversed(processes):
            process.send_signal(signal.SIGINT)
            assert "Traceback" not in process.communicate(timeout=60)[1]


def test_a_test_is_not_warned_of_a_book_that_it_does_not_use_up(cli, tmp_path):
    (book := tmp_path / "book.txt").write_text("b1-b3\nc1-c3\nd1-d3\ne1-e3\n")
    game = f"loa:openings={book},max_moves=2"
    done = cli("match", game, "random", "random", "--sprt", 400, 500, "--beta", 0.45)
    assert "H0 accepted" in done.stdout and "Warning" not in done.stdout + done.stderr


def test_a_few_sets_claim_no_cut_in_variance(cli):
    match = ["match", "leduc", "raiser", "random", "--seed", 1, "--games"]
    assert "Pairing" not in cli(*match, 10).stdout
    assert "Pairing" in cli(*match, 40).stdout
