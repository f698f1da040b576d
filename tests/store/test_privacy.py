import os
import sqlite3
from contextlib import closing

import pytest

from arena.cache import cache_dir
from arena.processes.logs import Log, new_log_folder
from arena.store.database import Store, default_path
from protocol.errors import ArenaError
from protocol.records import Run


@pytest.fixture(autouse=True)
def generous_umask():
    before = os.umask(0)
    yield
    os.umask(before)


def open_to_others(folder):
    return [path.name for path in (folder, *folder.rglob("*")) if path.stat().st_mode & 0o077]


def playing(path):
    store = Store(path)
    store.create(Run(0, "match", "", "running", 0, {}), None, {})
    return closing(store)


def test_a_new_store_and_all_beside_it_are_private(tmp_path):
    with playing(tmp_path / "new" / "s.db"):
        assert len(list((tmp_path / "new").iterdir())) == 4  # With its log, index and lock.
        assert open_to_others(tmp_path / "new") == []


def test_an_existing_store_and_our_folder_are_made_private():
    with playing(path := default_path()):
        path.with_name("arena.db-format-1.bak").touch()
        for each in (path.parent, *path.parent.iterdir()):
            each.chmod(0o775)
        Store(path).close()
        assert open_to_others(path.parent) == []


def test_the_users_own_folder_and_files_are_left_alone(tmp_path):
    (folder := tmp_path / "shared").mkdir(0o755)
    (folder / "s.db-notes.txt").touch()
    with closing(sqlite3.connect(folder / "other.db")) as other:
        other.execute("CREATE TABLE marks (mark)")
    Store(folder / "s.db").close()
    with pytest.raises(ArenaError, match="another program's"):
        Store(folder / "other.db")
    assert sorted(open_to_others(folder)) == ["other.db", "s.db-notes.txt", "shared"]


@pytest.mark.parametrize("existing", [False, True])
def test_logs_are_private(tmp_path, monkeypatch, existing):
    monkeypatch.setenv("ARENA_CACHE", str(tmp_path))
    monkeypatch.setattr("arena.processes.logs.cache_dir", cache_dir.__wrapped__)
    if existing:
        (tmp_path / "logs").mkdir()
    Log(new_log_folder(), "bot").note("its cards")
    assert len(list(tmp_path.glob("logs/*/bot.log"))) == 1
    assert open_to_others(tmp_path / "logs") == []
