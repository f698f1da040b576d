import json
import os
import subprocess
import sys
import time

import psutil

from arena.store.database import Store

STALLER = """
import os, time
from arena import Bot

class Staller(Bot):
    tables = 1  # With many games open, it could stall before the first set ends.
    turns = 0

    def act(self, turn):
        self.turns += 1
        while self.turns > 200 and os.environ.get("STALL"):
            time.sleep(1)
        return turn.rng.choice(turn.legal)
"""
PEEKER = """
from arena import Bot

class Peeker(Bot):
    '''Checks, unless it held the queen in the game before, which should now be the opponent's.'''
    tables = 1
    games_seen = 0
    held = before = None

    def observe(self, event):
        if not event.view["betting"]:
            self.games_seen += 1
            self.before, self.held = self.held, event.view["hole"]

    def act(self, turn):
        knows = self.games_seen % 2 == 0 and self.before == ["Qs"]
        return "raise" if knows and "raise" in turn.legal else "call"
"""


def write(path, settings, **bots):
    lines = [f"{name} = {bot if bot[0] == '{' else json.dumps(bot)}" for name, bot in bots.items()]
    path.write_text("\n".join([settings, "[bots]", *lines, ""]))
    return path


def outcome(done):
    result = json.loads(done.stdout)
    matches = [(each["round"], each["bots"], each["means"]) for each in result["matches"]]
    return result["status"], result["standings"], result["crosstable"], matches


def test_resuming_after_a_kill_gives_exactly_the_uninterrupted_result(cli, tmp_path, private_store):
    (tmp_path / "staller.py").write_text(STALLER)
    settings = 'game = "leduc"\nformat = "swiss"\ngames = 400\nisolate = false'
    file = write(tmp_path / "cup.toml", settings, a="raiser", b="random", c="staller.py")
    command = [sys.executable, "-P", "-m", "arena", "tournament", file, "--workers=1", "--seed=1"]
    process = psutil.Popen(command, env=os.environ | {"STALL": "1"}, stdout=subprocess.DEVNULL)
    try:
        store, deadline = Store(private_store), time.monotonic() + 300
        while [bool(run.summary["sets"]) for run in store.runs(1, 9)] != [True, True]:
            assert process.poll() is None and time.monotonic() < deadline
            time.sleep(0.1)
        assert "running already" in cli("tournament", file, status=1).stderr
        family = process.children(recursive=True)
    finally:
        process.kill()
        process.wait()
    assert [run.status for run in store.runs(1, 9)] == ["stopped", "finished"]
    _, alive = psutil.wait_procs(family, timeout=0)
    while any(each.is_running() and each.status() != "zombie" for each in alive):
        assert time.monotonic() < deadline
        time.sleep(0.1)

    resumed = cli("resume", "last", "--json", "--workers", 1)
    assert len(store.runs(1, 9)) == 2
    store.close()
    seed = json.loads(resumed.stdout)["seed"]
    whole = cli("tournament", file, "--fresh", "--seed", seed, "--json", "--workers", 1)
    assert outcome(resumed) == outcome(whole)


def test_broken_bots_are_withdrawn_and_later_ones_play_only_what_is_missing(cli, tmp_path):
    (home := tmp_path / "our léague").mkdir()
    wrong = "from arena import Bot\nclass Wrong(Bot):\n    def act(self, turn): return 'all-in'\n"
    (home / "wrong.py").write_text(wrong)
    bots = {"wrong": "wrong.py", "absent": "exec:./absent", "a": "raiser", "b": "random"}
    settings = 'game = "kuhn"\ngames = 40\nisolate = false\nseed = 1'
    file = write(home / "league.toml", settings, **bots)
    first = json.loads(cli("tournament", file, "--json", "--workers", 1).stdout)
    reasons = {row["name"]: row["withdrawn"] for row in first["standings"] if row["rank"] is None}
    assert "'all-in'" in reasons.pop("wrong")
    assert "cannot run './absent'" in reasons.pop("absent")
    assert not reasons
    assert [match["bots"] for match in first["matches"]] == [["a", "b"]]

    (home / "wrong.py").write_text(wrong.replace("all-in", "call"))
    write(file, settings, **bots, twin="raiser")
    second = json.loads(cli("tournament", file, "--json", "--csv", "s.csv", "--workers", 1).stdout)
    assert (second["id"], len(second["matches"])) == (first["id"], 6)
    assert first["matches"][0] in second["matches"]
    means = {tuple(match["bots"]): match["means"] for match in second["matches"]}
    assert means["a", "b"] == means["b", "twin"][::-1] != [0, 0]  # The deals are the same.
    sheet = cli("export", "last", "--format", "csv").stdout
    assert sheet == (tmp_path / "s.csv").read_text()
    assert "Withdrawn: absent did not start" in cli("results", "last").stdout

    write(file, settings.replace("40", "50"), **bots)
    assert "a change of games" in cli("resume", "last", status=1).stderr


def test_a_bot_that_remembers_cards_wins_only_without_isolation(cli, tmp_path):
    (tmp_path / "peeker.py").write_text(PEEKER)
    settings = 'game = "kuhn"\nformat = "gauntlet"\ngames = 800\nseed = 1'
    loose = '{bot = "peeker.py", isolate = false}'
    file = write(tmp_path / "t.toml", settings, caller="caller", loose=loose, isolated="peeker.py")
    result = json.loads(cli("tournament", file, "--json", "--workers", 1).stdout)
    rows = {row["name"]: row for row in result["standings"]}
    assert abs(rows["loose"]["rating"] - 1 / 6) < 1.5 * rows["loose"]["margin"] < 0.05
    assert abs(rows["isolated"]["rating"]) < 1.5 * rows["isolated"]["margin"] < 0.05
    assert "Legs were not isolated for loose, who could remember cards." in result["notes"]


def test_a_mistyped_parameter_is_refused_before_anything_is_stored(cli, tmp_path, private_store):
    file = write(tmp_path / "t.toml", 'game = "kuhn"', a="caller:blufff=1", b="caller")
    assert "has no parameter 'blufff'" in cli("tournament", file, "--workers", 1, status=1).stderr
    assert Store(private_store).runs(None, 9) == []
