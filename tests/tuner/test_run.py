import json
import tomllib

import pytest

import arena
import tuner.objective
from protocol.errors import ArenaError

SINGLE = """
from arena import Bot, Param

class Single(Bot):
    tables = 1
    params = {"heads": Param(0.5, low=0.0, high=1.0)}

    def act(self, turn):
        return "heads" if turn.rng.random() < turn.params["heads"] else "tails"
"""
QUICK = {"seed": 1, "workers": 1}
BOT = """
import os
from arena import Bot, Param

class Picky(Bot):
    params = {
        "width": Param(5, low=0, high=10, integer=True),
        "style": Param("meek", choices=["meek", "bold"]),
        "idle": Param(False),
    }

    def act(self, turn):
        if %s:
            %s
        return "fold" if turn.params["style"] == "meek" and "fold" in turn.legal else "call"
"""


@pytest.fixture
def picky(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(when="False", what="1 / 0"):
        (tmp_path / "picky.py").write_text(BOT % (when, what))
        return "picky.py"

    return write


def test_a_choice_is_tuned_past_a_value_that_raises(picky, tmp_path):
    bot = picky("turn.params['width'] == 4")
    result = tuner.tune("leduc", bot, opponent="raiser", games=2000, out="best.toml", **QUICK)
    assert result.params["style"] == "bold" and result.params["width"] != 4
    assert result.improved and {"idle", "width"} == set(result.no_effect)
    assert [(each.name, each.low, each.high) for each in result.avoided] == [("width", 4, 4)]
    failure = result.first_failure
    assert "ZeroDivisionError" in failure.error and failure.params["width"] == 4
    assert "1 / 0" in (tmp_path / failure.log).read_text() and failure.log in result.warnings[0]
    assert "meek, bold" in repr(result) and "away from width 4." in repr(result)
    written = tomllib.loads((tmp_path / "best.toml").read_text())
    assert written["improved"] is True and written["params"] == result.params


def test_a_value_that_kills_the_process_does_not_end_the_run(picky):
    bot = picky("turn.params['width'] == 7", "os._exit(3)")
    result = tuner.tune("kuhn", bot, games=80, test_games=4, only="width", **QUICK)
    assert result.status == "finished" and result.first_failure.params["width"] == 7
    assert "its process died" in result.first_failure.error


def test_a_bot_that_always_fails_ends_the_run(picky):
    with pytest.raises(ArenaError, match=r"(?s)whatever its values.*ZeroDivisionError.*Full log"):
        tuner.tune("kuhn", picky("True"), opponent="caller", games=4000, monitor=0, **QUICK)
    assert "ZeroDivisionError" in (public := arena.load().error) and "Full log" not in public


def test_a_result_no_better_than_the_start_says_so(picky, tmp_path):
    result = tuner.tune("kuhn", picky(), only="idle", games=200, out="best.toml", **QUICK)
    assert result.improved is False is arena.load().improved
    assert tomllib.loads((tmp_path / "best.toml").read_text())["improved"] is False


def test_a_finished_run_is_carried_on_and_tested_on_new_deals(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    played, scores = [], tuner.objective.Objective.scores
    monkeypatch.setattr(
        tuner.objective.Objective,
        "scores",
        lambda self, params, deals: played.append(deals) or scores(self, params, deals),
    )
    first = tuner.tune("leduc", folder, games=1300, out="best.toml", **QUICK)
    path, tested = first.records(), played[-1]
    with pytest.raises(ArenaError, match=r"1,300 already\. Give at least 1,4"):
        arena.resume(games=1310)
    second = arena.resume(games=2600, workers=1)
    assert (second.id, second.budget, second.status) == (first.id, 2600, "finished")
    assert 2500 < second.games <= 2600 and second.gain.sets > first.gain.sets
    assert second.records()[: len(path)] == path and second.curve[:2] == first.curve
    assert len(second.curve) == 4 and played[-1].start >= tested.stop
    written = tomllib.loads((tmp_path / "best.toml").read_text())
    assert written["command"].endswith("&& arena resume last --games 2600")
    assert written["params"] == second.params != first.params
    assert json.dumps(arena.resume(games=2600).as_json()) == json.dumps(arena.load().as_json())


def test_a_bot_that_plays_one_game_at_a_time_gets_a_process_for_each_seat(tmp_path):
    (bot := tmp_path / "single.py").write_text(SINGLE)
    settings = {"games": 40, "test_games": 4, "move_time": 60, "workers": 1}
    assert tuner.tune("pennies", bot, opponent="self", **settings).status == "finished"
