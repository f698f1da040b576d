import json
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import msgspec
import pytest
from scipy import stats

from arena.store.database import Store
from arena.store.migrations import format_2
from arena.store.ownership import Owner
from protocol.errors import ArenaError
from protocol.records import Run
from protocol.tuning import TuningSummary
from tests.support import FIXTURES
from tuner.plan import TuningPlan, divide
from tuner.run import make_search

NEW_RUN = Run(0, "match", "", "running", 0.0, {})


@pytest.fixture
def old(private_store):
    shutil.copy(FIXTURES / "release-1" / "interrupted.db", private_store)
    return private_store


def sql(path, statement, *values):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(statement, values).fetchall()


def dump(path):
    with closing(sqlite3.connect(path)) as db:
        return [*db.execute("PRAGMA user_version"), *db.iterdump()]


def backup_of(path):
    return Path(f"{path}-format-1.bak")


def add_run(path, kind, summary, game=None, match=None, recipe=None, parent=None):
    run = {"id": 0, "kind": kind, "title": "", "status": "finished", "created": 0.0}
    text = json.dumps(run | {"summary": summary, "game": game})
    insert = "INSERT INTO runs (parent, owner, run) VALUES (?, 'gone', ?) RETURNING id"
    ((run_id,),) = sql(path, insert, parent, text)
    plan = match and json.dumps(match), json.dumps(recipe or {})
    sql(path, "INSERT INTO plans VALUES (?, ?, ?)", run_id, *plan)
    return run_id


@pytest.mark.parametrize("extended", [False, True])
def test_a_match_that_was_extended_counts_one_extension(old, extended):
    match = {"game": {"name": "kuhn"}, "bots": [], "sets": 5, "extended": extended}
    run = add_run(old, "match", {"bots": []}, match=match)
    Store(old).close()
    ((stored,),) = sql(old, "SELECT match FROM plans WHERE run = ?", run)
    assert "extended" not in json.loads(stored)
    assert json.loads(stored).get("extensions", 0) == extended


def test_the_backup_is_the_old_store_and_its_owners_alone(old):
    old.chmod(0o664)
    before = dump(old)
    Store(old).close()
    assert sql(old, "PRAGMA user_version") == [(2,)]
    assert dump(backup_of(old)) == before
    assert backup_of(old).stat().st_mode & 0o777 == 0o600
    assert set(old.parent.glob(f"{old.name}*")) == {old, backup_of(old)}


def test_a_new_store_has_no_backup(private_store):
    Store(private_store).close()
    assert list(private_store.parent.glob(f"{private_store.name}*")) == [private_store]


KILLED = """
import os, signal, sqlite3, sys
from pathlib import Path
from arena.store.database import Store

def trace(statement):
    global left
    if (left := left - 1) == 0:
        os.kill(os.getpid(), signal.SIGKILL)

def connect(*arguments, connect=sqlite3.connect, **keywords):
    db = connect(*arguments, **keywords)
    db.execute("PRAGMA cache_size = 1")  # So that a transaction reaches the disk as it goes.
    db.set_trace_callback(trace)
    return db

sqlite3.connect = connect
for line in sys.stdin:
    left = int(line)
    if not (child := os.fork()):
        Store(Path(sys.argv[1])).close()
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it forks")
def test_a_kill_at_any_statement_leaves_the_old_store_or_the_new(old):
    original, before = old.read_bytes(), dump(old)
    Store(old).close()
    after, kills = dump(old), 0
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", KILLED, old], **pipes) as killer:
        for statement in [*range(1, 40), *range(40, 10_000, 23)]:
            for file in old.parent.glob(f"{old.name}*"):
                file.unlink()
            old.write_bytes(original)
            print(statement, file=killer.stdin, flush=True)
            if (code := int(killer.stdout.readline())) == 0:
                break
            assert code == -signal.SIGKILL
            kills += 1
            assert dump(old) in (before, after)
            Store(old).close()
            assert (dump(old), dump(backup_of(old))) == (after, before)
            assert set(old.parent.glob(f"{old.name}*")) == {old, backup_of(old)}
    assert kills > 40


OPENER = """
import sys
from pathlib import Path
from arena.store.database import Store
from protocol.records import Run
print(flush=True)
sys.stdin.read()
print(Store(Path(sys.argv[1])).create(Run(0, "match", "", "running", 0.0, {}), None, {}))
"""


def test_processes_that_open_an_old_store_at_once_upgrade_it_once(old):
    before, ((last,),) = dump(old), sql(old, "SELECT max(id) FROM runs")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    openers = [subprocess.Popen([sys.executable, "-c", OPENER, old], **pipes) for _ in range(3)]
    for each in openers:
        each.stdout.readline()
    for each in openers:
        each.stdin.close()
    ids = []
    for each in openers:
        with each:
            ids.append(int(each.stdout.read()))
    assert sorted(ids) == [last + 1, last + 2, last + 3]
    assert dump(backup_of(old)) == before


@pytest.mark.parametrize("sign", ["lock", "idle connection"])
def test_a_store_that_an_older_release_uses_is_read_but_left_alone(old, sign, monkeypatch):
    monkeypatch.setattr("arena.store.opening.CONTEST_SECONDS", 0.1)
    older = Owner(old)
    if sign == "lock":
        older.hold()
        sql(old, "UPDATE runs SET owner = ?", older.name)
    else:
        older = sqlite3.connect(old)
        older.execute("SELECT * FROM runs").fetchall()
    before = dump(old)
    with closing(Store(old)) as store:
        assert store.run(2).status == ("stopped" if sign == "idle connection" else "running")
        assert store.run(1).summary["bots"][0]["interval"] and store.sets(1, 0)
        with pytest.raises(ArenaError, match=r"an older release .* Stop that"):
            store.create(NEW_RUN, None, {})
    assert dump(old) == before and not backup_of(old).exists()
    older.close()
    sql(old, "UPDATE runs SET owner = '1 0.0'")
    assert Store(old).claim(2).run.status == "running"


def test_a_read_only_old_store_is_read_from_a_copy(old, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: False)  # Root could write to any file.
    before = old.read_bytes()
    with closing(Store(old)) as store:
        assert store.run(1).summary["bots"][0]["interval"] and store.sets(1, 0)
        with pytest.raises(ArenaError, match="cannot be opened for writing"):
            store.create(NEW_RUN, None, {})
    assert old.read_bytes() == before and list(old.parent.glob(f"{old.name}*")) == [old]


def test_old_copies_of_a_book_become_one_and_can_be_deleted(old):
    pytest.importorskip("chess")
    book = [f"4k3/8/8/8/8/8/8/R3K3 w - - 0 {number}" for number in range(1, 20_000)]
    game = {"name": "chess", "options": {"openings": book}}
    match, empty = {"game": game, "bots": []}, old.stat().st_size
    parent = add_run(old, "tournament", {})
    children = [add_run(old, "match", {}, match=match, parent=parent) for _ in range(3)]
    tuning = add_run(old, "tuning", {}, game, recipe={"match": match})
    Store(old).close()
    assert old.stat().st_size < empty + 1.2 * len(json.dumps(book))
    store = Store(old)
    assert all(store.detail(each).match.game.options["openings"] == book for each in children)
    assert store.run(tuning).game.options == {}
    assert store.detail(tuning).recipe == {"match": match}
    store.delete([parent, tuning])
    assert old.stat().st_size < 2 * empty


def test_a_match_gets_the_interval_that_it_was_shown_with(old):
    bots = [{"mean": 1.0, "stderr": 0.5}, {"mean": 1.0, "stderr": 0.0}]
    bots.append({"mean": 1.0, "stderr": 0.5, "interval": [0.0, 3.0]})
    run_id = add_run(old, "match", {"sets": 30, "bots": bots})
    first, *others = Store(old).run(run_id).summary["bots"]
    assert first.pop("interval") == pytest.approx(stats.t.interval(0.95, 29, 1, 0.5), abs=1e-4)
    assert [first, *others] == bots


@pytest.mark.parametrize(("mean", "improved"), [(0.3, True), (0.1, False)])
def test_a_tuning_run_gets_the_conclusions_that_it_was_shown_with(old, mean, improved):
    summary = json.loads(sql(old, "SELECT run FROM runs WHERE id = 2")[0][0])["summary"]
    run_id = add_run(old, "tuning", summary | {"gain": {"mean": mean, "stderr": 0.1}})
    summary = Store(old).run(run_id).summary
    assert summary["gain"]["interval"] == pytest.approx([mean - 0.196, mean + 0.196], abs=1e-4)
    assert (summary["improved"], summary["at_bounds"]) == (improved, ["fold"])


def test_runs_of_other_forms_and_damaged_ones_are_left_as_they_are(old):
    odd = {"bots": 3, "gain": {"mean": "much"}}
    ids = [add_run(old, kind, odd, recipe=odd) for kind in ("match", "tuning", "own")]
    sql(old, "UPDATE plans SET recipe = '{' WHERE run = 1")
    store = Store(old)
    assert all(store.run(each).summary == store.detail(each).recipe == odd for each in ids)
    with pytest.raises(ArenaError, match="damaged"):
        store.detail(1)


def test_an_upgrade_sees_and_edits_a_run_with_its_children(old, monkeypatch):
    def adopt(stored):
        for child in stored.children:
            child.recipe = {"sets": child.match["sets"], "of": stored.run["kind"]}

    monkeypatch.setattr(format_2, "UPGRADES", [adopt])
    assert Store(old).detail(4).recipe == {"sets": 200, "of": "tournament"}


def test_a_tuning_runs_ranges_are_among_the_inputs_that_no_export_replaces(old):
    recipe = json.loads(sql(old, "SELECT recipe FROM plans WHERE run = 2")[0][0])
    recipe |= {"cwd": str(old.parent), "command": recipe["command"] + " --params ranges.toml"}
    sql(old, "UPDATE plans SET recipe = ? WHERE run = 2", json.dumps(recipe))
    assert Store(old).detail(2).recipe["inputs"] == [str(old.parent / "ranges.toml")]


def test_an_interrupted_tuning_run_goes_on_from_its_values(old):
    detail = Store(old).detail(2)
    summary, state = msgspec.convert(detail.run.summary, TuningSummary), detail.state["method"]
    plan = TuningPlan.read(detail.recipe)
    search = make_search(plan, divide(plan))
    search.method.restore(state)
    assert search.method.used == 270 and summary.numbers() != summary.start
    assert search.space.params(search.method.best) == pytest.approx(summary.params)
