import shlex
import sys

import pytest

import arena
import tuner

SCRIPT = """
import json, os, sys
for line in sys.stdin:
    warnings = ["is unwell"] if os.path.exists("unwell") else None
    print(json.dumps({"action": "call", "warnings": warnings}), flush=True)
"""
WARNING = "odd is unwell"
QUIET = {"workers": 1, "db": "arena.db"}


@pytest.fixture
def odd(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "unwell").touch()
    return "stdio:" + shlex.join([sys.executable, "-S", "-c", SCRIPT])


def test_a_match_stores_them_and_keeps_them_over_a_resume(odd, tmp_path):
    result = arena.match("kuhn", f"odd={odd}", f"same={odd}", games=4, **QUIET)
    assert sorted(result.warnings) == [WARNING, "same is unwell"]
    assert arena.load(result.id, db="arena.db").warnings == result.warnings
    (tmp_path / "unwell").unlink()
    assert WARNING in arena.resume(result.id, games=8, **QUIET).warnings


def test_a_tournament_keeps_them_until_the_bot_is_mended(odd, tmp_path):
    (file := tmp_path / "t.toml").write_text('game = "kuhn"\ngames = 4\nisolate = false')
    assert WARNING in arena.tournament(file, bots={"odd": odd, "b": odd}, **QUIET).warnings
    (tmp_path / "unwell").unlink()
    assert WARNING in arena.tournament(file, bots={"odd": odd, "b": odd}, **QUIET).warnings
    mended = {"odd": f"{odd} --mended", "b": odd}
    assert WARNING not in arena.tournament(file, bots=mended, **QUIET).warnings


def test_a_tuning_run_stores_them_once(odd, tmp_path):
    (tmp_path / "ranges.toml").write_text("[params]\nx = { default = 0.5, low = 0.0, high = 1.0 }")
    result = tuner.tune("kuhn", f"odd={odd}", params="ranges.toml", games=200, **QUIET)
    assert arena.load(result.id, db="arena.db").warnings.count(WARNING) == 1
