import json
import os
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from arena.store.database import Store
from protocol.errors import ArenaError
from protocol.records import GameRecord, GameSpec, MatchSpec, Run, SetRecord


def begin(store):
    run = Run(0, "match", "a v b", "running", 0.0, {"sets": 0})
    run.id = store.create(run, None, {})
    return run


def sets(numbers):
    return [
        SetRecord(n, [GameRecord((0, 1), {"x": hash((n, 7))}, [], [1.0, 0.0])]) for n in numbers
    ]


def test_sets_come_back_in_order_whatever_order_they_were_saved_in(private_store):
    store = Store(private_store)
    run = begin(store)
    store.save(run, sets([*range(700), 702, 703, 900]))
    store.save(run, sets([700, 701, *range(704, 900)]))
    assert store.sets(run.id, 0, 10**6) == sets(range(901))
    assert store.sets(run.id, 699, 3) == sets([699, 700, 701])


def test_a_full_disk_loses_nothing(private_store):
    store = Store(private_store)
    run = begin(store)
    store.save(run, sets([0]))
    store._db.execute("PRAGMA max_page_count = 1")
    run.summary = {"sets": 5000}
    with pytest.raises(ArenaError, match="Is the disk full"):
        store.save(run, sets(range(1, 5000)))
    assert Store(private_store).sets(run.id, 0) == sets([0])
    assert Store(private_store).detail(run.id).run.summary == {"sets": 0}


def test_a_locked_store_says_so(private_store):
    store = Store(private_store, patience=0.05)
    other = sqlite3.connect(private_store)
    other.execute("BEGIN IMMEDIATE")
    with pytest.raises(ArenaError, match="locked by another program"):
        begin(store)
    other.rollback()
    assert begin(store).id == 1


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("PRAGMA user_version = 3", "format 3, from a newer release"),
        ("PRAGMA application_id = 0", "another program's database"),
        ("UPDATE chunks SET sets = x'00'", "damaged"),
        ("UPDATE runs SET run = '{'", "damaged"),
        (None, "damaged or not a store"),
    ],
)
def test_a_store_that_cannot_be_read_is_left_as_it_is(private_store, statement, message):
    store = Store(private_store)
    store.save(begin(store), sets([0]))
    if statement:
        store._db.execute(statement)
    store.close()
    if not statement:
        private_store.write_bytes(b"not a database" * 100)
    before = private_store.read_bytes()
    with pytest.raises(ArenaError, match=message):
        store = Store(private_store)
        store.sets(store.detail(None).run.id, 0)
    assert private_store.read_bytes() == before


def test_many_can_create_and_share_one_store(private_store):
    def use(_):
        store = Store(private_store)
        store.save(run := begin(store), sets(range(3)))
        return run.id

    with ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(use, range(8))) == list(range(1, 9))


OWNER = """
import sys
from pathlib import Path
from arena.store.database import Store
from protocol.records import Run
store = Store(Path(sys.argv[1]))
print(store.create(Run(0, "match", "", "running", 0.0, {}), None, {}), flush=True)
sys.stdin.read()
"""


def test_a_run_is_live_while_its_process_is_whatever_the_process_table_says(
    private_store, monkeypatch
):
    monkeypatch.setattr("psutil.Process", None)  # As from another container.
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", OWNER, private_store], **pipes) as owner:
        run_id = int(owner.stdout.readline())
        store = Store(private_store)
        begin(store)  # Which must leave the other's lock alone.
        with pytest.raises(ArenaError, match="still running"):
            store.claim(run_id)
        owner.kill()
    assert store.detail(run_id).run.status == "stopped"
    store.close()
    store = Store(private_store)
    assert store.claim(run_id).run.status == "running"
    store.close()
    assert list(private_store.parent.glob("*-owner-*")) == []


def test_two_arenas_in_one_process_are_two_owners(private_store):
    first, second = Store(private_store), Store(private_store)
    run = begin(first)
    assert [second.detail(run.id).run.status for _ in range(2)] == ["running"] * 2
    first.close()
    assert second.detail(run.id).run.status == "stopped"


def test_a_run_that_another_has_taken_over_is_not_saved(private_store):
    store = Store(private_store)
    run = begin(store)
    store._db.execute("UPDATE runs SET owner = 'gone'")
    assert store.detail(run.id).run.status == "stopped"
    with pytest.raises(ArenaError, match="taken over"):
        store.save(run)


def book(name):
    return [f"{name} {number:060}" for number in range(10_000)]


BOOK_BYTES = len(json.dumps(book("a")))


def size(path):
    return sum(each.stat().st_size for each in path.parent.glob(f"{path.name}*"))


def finish_with_book(store, name, parent=None):
    game = {"name": "chess", "options": {"openings": book(name)}}
    run = Run(0, "match", "", "finished", 0.0, {}, parent=parent)
    match = MatchSpec(GameSpec(**game), [])
    recipe, state = {"plans": [None, [{"game": game}]], "null": None}, {"x": [1, book(name)]}
    run.id = store.create(run, match, recipe)
    store.save(run, sets(range(100)), {"step": 1}, state)
    return run, match, recipe, state


def holds_whole(store, stored):
    detail = store.detail(stored[0].id)
    return (detail.run, detail.match, detail.recipe, detail.state) == stored


def test_a_book_is_kept_once_at_any_depth(private_store):
    store = Store(private_store)
    stored = [finish_with_book(store, "a") for _ in range(4)]
    assert all(holds_whole(store, each) for each in stored)
    store.close()
    assert size(private_store) < 1.3 * BOOK_BYTES


def test_replaced_checkpoints_do_not_pile_up(private_store):
    store = Store(private_store)
    run = begin(store)
    for name in "abcd":
        store.save(run, state={"values": book(name)})
    assert store.detail(run.id).state == {"values": book("d")}
    store.close()
    assert size(private_store) < 1.3 * BOOK_BYTES


def test_deleting_frees_all_that_no_other_run_needs(private_store):
    store, onlooker = Store(private_store), Store(private_store)
    kept, shares, parent = (finish_with_book(store, name) for name in "aab")
    finish_with_book(store, "c", parent[0].id)
    assert store.delete([2, 3, 2]) == [shares[0], parent[0]]
    assert BOOK_BYTES < size(private_store) < 1.3 * BOOK_BYTES
    assert holds_whole(onlooker, kept) and store.sets(1, 0) == sets(range(100))
    store.delete([1])
    for table in ("runs", "plans", "chunks", "steps", "uses", "large_values"):
        assert store._db.execute(f"SELECT count(*) FROM {table}").fetchone() == (0,)
    assert begin(store).id == 5


@pytest.mark.parametrize(
    ("other", "message"), [(3, "part of run 2"), (4, "still running"), (9, "no run 9")]
)
def test_a_refused_delete_removes_nothing(private_store, other, message):
    store = Store(private_store)
    stored = [finish_with_book(store, "a", parent) for parent in (None, None, 2)]
    begin(store)
    with pytest.raises(ArenaError, match=message):
        Store(private_store).delete([1, other])
    assert all(holds_whole(store, each) for each in stored)


@pytest.mark.parametrize("left_open", [False, True])
@pytest.mark.parametrize("folder_mode", [0o555, 0o755])
def test_a_read_only_store_can_be_read_but_not_played_into(tmp_path, folder_mode, left_open):
    # Root writes anywhere, until it gives up that right.
    drop = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if drop and not shutil.which("setpriv"):
        pytest.skip("root needs setpriv to meet a read-only file")

    def arena(*words):
        command = [*drop, sys.executable, "-P", "-m", "arena", *words, "--db", str(path)]
        return subprocess.run(command, capture_output=True, text=True, timeout=120)

    path = tmp_path / "what? 100% old" / "arena.db"
    store = Store(path)
    begin(store)
    if not left_open:
        store.close()
    files = sorted(path.parent.iterdir())
    for file in files:
        file.chmod(0o444)
    path.parent.chmod(folder_mode)
    (run,) = json.loads(arena("results", "--json").stdout)
    assert (run["title"], run["status"]) == ("a v b", "running" if left_open else "stopped")
    assert "cannot be opened for writing" in arena("match", "kuhn", "caller", "raiser").stderr
    assert sorted(path.parent.iterdir()) == files
    store.close()


def test_a_store_that_another_process_has_just_made_is_not_taken_for_read_only(
    private_store, monkeypatch
):
    def access_and_be_overtaken(path, mode, access=os.access):
        allowed = access(path, mode)
        private_store.touch()
        return allowed

    monkeypatch.setattr(os, "access", access_and_be_overtaken)
    assert begin(Store(private_store)).id == 1
