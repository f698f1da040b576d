import json
import shutil

import pytest

import arena
from tests.support import FIXTURES


def test_runs_are_deleted_from_a_released_store(cli, private_store):
    shutil.copy(FIXTURES / "release-1" / "interrupted.db", private_store)
    with pytest.raises(arena.ArenaError, match="run 4 is part of run 3"):
        arena.delete(1, 4)
    assert cli("delete", "1", "last").stdout == "Deleted run 1.\nDeleted run 3.\n"
    assert [run["id"] for run in json.loads(cli("results", "--json").stdout)] == [2]
    with pytest.raises(arena.ArenaError, match="there is no run 4"):
        arena.load(4)
    assert arena.delete(2) == [2]
