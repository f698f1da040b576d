"""No output replaces the store or an input of the run."""

import logging
import os
import shlex
import tomllib
from contextlib import closing
from pathlib import Path

import pytest
from click.testing import CliRunner

import arena
import tuner
from arena.cli.main import main
from arena.files.inputs import guarding_inputs, note_inputs
from arena.files.reading import read_text, stream_lines
from arena.files.writing import check_writable
from arena.store.database import Store
from protocol.errors import ArenaError
from tests.support import start, wait_for

BOT = """
from arena import Bot, Param

class Idle(Bot):
    params = {"unused": Param(0.5, low=0, high=1)}

    def act(self, turn):
        return turn.legal[0]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bot.py").write_text(BOT)
    Path("m.csv").write_text("1,0\n0,1\n")
    Path("t.toml").write_text('game = "matrix:file=m.csv"\nbots = ["bot.py", "random"]\ngames = 4')


def test_an_export_of_a_live_run_does_not_replace_its_bot(cli):
    with start("match", "kuhn", "bot.py", "caller", "--games", 10**8, "--workers", 1) as playing:
        try:
            wait_for(lambda: "running" in CliRunner().invoke(main, ["results"]).output)
            assert "would replace" in cli("export", "last", "--out", "bot.py", status=1).stderr
        finally:
            playing.kill()
    assert Path("bot.py").read_text() == BOT


def other_names(name):
    Path("inner").mkdir()
    Path("soft").symlink_to(name)
    Path("hard").hardlink_to(name)
    Path("here").symlink_to(".")
    return [name, Path(name).absolute(), f"inner/../{name}", "soft", "hard", f"here/{name}"]


def refusal(command):
    files = {path: path.read_bytes() for path in map(Path, ["bot.py", "m.csv", "t.toml"])}
    done = CliRunner().invoke(main, shlex.split(command))
    assert done.exit_code == 1, done.output
    assert files == {path: path.read_bytes() for path in files}
    return " ".join(done.stderr.split())


@pytest.mark.parametrize("read", [read_text, lambda path: list(stream_lines(path))])
def test_an_input_is_kept_by_any_name_and_in_either_order(read):
    for name in other_names("m.csv"):
        steps = [lambda: read("m.csv"), lambda name=name: check_writable(name)]
        for first, second in (steps, steps[::-1]):
            with guarding_inputs():
                first()
                with pytest.raises(ArenaError, match="which the run needs"):
                    second()


def test_any_store_is_kept_by_any_name():
    Store(Path("s.db")).close()
    for name in [*other_names("s.db"), "s.db-wal", "s.db-shm"]:
        with pytest.raises(ArenaError, match="would replace a store"):
            check_writable(name)


def test_what_one_job_read_another_may_replace_and_devices_are_shared():
    with guarding_inputs():
        read_text("m.csv")
    with guarding_inputs():
        note_inputs([os.devnull])
        for name in ("m.csv", os.devnull, os.devnull):
            check_writable(name)


def test_a_folder_that_is_an_input_keeps_its_files():
    with guarding_inputs():
        note_inputs([Path.cwd()])
        check_writable("new.csv")
        with pytest.raises(ArenaError, match="which the run needs"):
            check_writable("m.csv")


@pytest.mark.parametrize("name", ["t.toml", "bot.py", "m.csv", "arena.db"])
def test_a_tournament_refuses_before_it_plays(name):
    assert "would replace" in refusal(f"tournament t.toml --csv {name}")
    with closing(Store(Path("arena.db"))) as store:
        assert store.runs(None, 1) == []


def test_export_keeps_the_inputs_of_the_stored_run():
    arena.tournament("t.toml", csv="table.csv", workers=1)
    for name in ("t.toml", "bot.py", "m.csv", "arena.db"):
        for run in (1, 2):
            assert "would replace" in refusal(f"export {run} --format csv --out {name}")
    assert CliRunner().invoke(main, "export 1 --format csv --out table.csv").exit_code == 0


def test_training_keeps_its_table_of_payoffs():
    assert "would replace" in refusal("train matrix:file=m.csv exact --out m.csv")


@pytest.mark.parametrize("name", ["best.toml", "best.txt"])
def test_without_a_gain_old_values_stay_and_the_new_can_be_exported(name, caplog):
    Path(name).write_text("from a longer run")
    with caplog.at_level(logging.WARNING, "arena"):
        result = tuner.tune("kuhn", "bot.py", games=100, test_games=8, out=name, db="a b.db")
    assert not result.improved and Path(name).read_text() == "from a longer run"
    command = shlex.split(caplog.text.partition("run: arena ")[2].partition("\n")[0])
    printed = CliRunner().invoke(main, command).stdout
    if name == "best.toml":
        assert tomllib.loads(printed)["params"] == result.params
    else:
        assert printed.startswith("unused, ")
