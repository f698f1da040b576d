import json
import signal

import pytest
from click.testing import CliRunner

from arena.cli.main import main
from bots.learning.policy_file import load
from bots.learning.trainers.tabular import CfrPlusTrainer
from bots.learning.training import ALGORITHMS


def train(*arguments):
    return CliRunner().invoke(main, ["train", *map(str, arguments)])


def test_a_trained_file_measures_over_the_protocol_as_it_did_in_training(cli, tmp_path):
    (tmp_path / "m.csv").write_text("3,-1\n-2,1\n")
    out, picture = tmp_path / "my policy.json", tmp_path / "curve.svg"
    game = f"matrix:file={tmp_path / 'm.csv'}"
    done = train(game, "cfr+", "--steps", 20, "--out", out, "--plot", picture, "--json")
    trained = json.loads(done.stdout)
    assert [point["steps"] for point in trained["curve"]] == list(range(1, 21))
    assert picture.read_text().startswith("<?xml")

    done = cli("exploitability", game, f"policy:file={out}", "--json", "--workers", 1)
    measured = json.loads(done.stdout)
    assert measured["estimate"] is False
    assert measured["geq"] == pytest.approx(trained["geq"])
    assert measured["nash_conv"] == 2 * measured["exploitability"] > 0


def test_the_recorded_command_makes_the_same_file(tmp_path):
    train("kuhn", "smooth-uct:c=2", "--steps", 1000, "--out", tmp_path / "a")
    train(*load(tmp_path / "a")[0].command.split()[2:], "--out", tmp_path / "b")
    assert (tmp_path / "a").read_text() == (tmp_path / "b").read_text()


def test_the_help_names_every_algorithm():
    words = train("--help").stdout.replace(",", " ").split()
    assert {algorithm.name for algorithm in ALGORITHMS} <= set(words)


def test_an_interrupted_run_is_saved_beside_the_old_file(tmp_path, monkeypatch):
    advance = CfrPlusTrainer.advance

    def interrupted(self, done, steps):
        advance(self, done, steps)
        if done:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(CfrPlusTrainer, "advance", interrupted)
    (tmp_path / "p.json").write_text("old")
    done = train("kuhn", "cfr+", "--steps", 10**9, "--out", tmp_path / "p.json")
    assert done.exit_code == 130 and "Stopped after 1,000 iterations" in done.stderr
    assert (tmp_path / "p.json").read_text() == "old"
    assert load(tmp_path / "p.partial.json")[0].game.name == "kuhn"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--out", "missing/p.json"], "no folder"),
        (["--out", "p", "--plot", "p.txt"], ".png"),
        (["--out", "p.svg", "--plot", "./p.svg"], "another of its outputs"),
    ],
)
def test_bad_outputs_are_refused_before_the_work(flags, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = train("leduc", "smooth-uct", "--steps", 10**12, *flags)
    assert done.exit_code == 1 and message in done.stderr
