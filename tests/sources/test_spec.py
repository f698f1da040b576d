import sys
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arena.plugins import read_game
from arena.sources.bot_keys import param_values
from arena.sources.commands import split_command
from arena.sources.parsing import parse_bot
from arena.sources.spec import ExecBot, InstalledBot, RemoteBot
from protocol.errors import ArenaError
from protocol.params import Param

PIECES = ["exec:", "remote:", "random", "kuhn", "a.py", "x" * 300, *"x=,:' 1[\0"]


@pytest.mark.parametrize(
    ("text", "spec"),
    [
        (
            "mcraise:samples=9, bluff=0.2",
            (InstalledBot, "mcraise", {"samples": "9", "bluff": "0.2"}),
        ),
        ("exec:node bot.js --depth=3", (ExecBot, "node bot.js --depth=3", {})),
        ("exec:./bot ws://h:1:params=p.toml", (ExecBot, "./bot ws://h:1", {"params": "p.toml"})),
        ("remote:alice:bluff=1", (RemoteBot, "alice", {"bluff": "1"})),
    ],
)
def test_forms(text, spec):
    assert parse_bot(text) == spec[0](*spec[1:], text)


@pytest.mark.parametrize(
    ("text", "name", "target"),
    [
        ("new=mcraise:samples=9", "new", "mcraise"),
        ("v1.2 = exec:./bot --depth=3", "v1.2", "./bot --depth=3"),
        ("mcraise:samples=9", None, "mcraise"),
        ("exec:env A=b ./bot", None, "env A=b ./bot"),
        ("lr=0.1/bot.py:depth=2", None, "{}/lr=0.1/bot.py"),
        ("slow=lr=0.1/bot.py", "slow", "{}/lr=0.1/bot.py"),
    ],
)
def test_a_name_is_told_from_a_path_or_an_option(tmp_path, text, name, target):
    (tmp_path / "lr=0.1").mkdir()
    (tmp_path / "lr=0.1" / "bot.py").touch()
    spec = parse_bot(text, tmp_path)
    assert (spec.name, spec.target, spec.text) == (name, target.format(tmp_path), text)
    assert spec.label == (name or text)


def test_relative_paths_start_from_the_folder(tmp_path):
    (tmp_path / "p.toml").touch()
    spec = parse_bot("exec:./bot x:params=p.toml", tmp_path)
    assert spec.path("./bot") == tmp_path / "bot"
    assert spec.options == {"params": str(tmp_path / "p.toml")}


def test_a_windows_command_keeps_its_backslashes(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    words = split_command(r'"C:\My Bots\a.exe" --book="D:\a b#1" x\y')
    assert words == [r"C:\My Bots\a.exe", r"--book=D:\a b#1", r"x\y"]


def test_a_file_named_without_its_suffix_is_suggested(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rookie.py").touch()
    with pytest.raises(ArenaError, match=r"Did you mean 'rookie\.py'"):
        parse_bot("rookie")


@pytest.mark.parametrize("name", ["./engine", "stockfish"])
def test_an_engine_without_its_prefix_is_shown_the_prefix(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "engine").touch()
    with pytest.raises(ArenaError, match="uci:"):
        parse_bot(name)


def test_values_may_be_switches_and_vectors():
    declared = {"on": Param(0, 0, 1, integer=True), "w": Param([0.0, 0.0], -1, 1)}
    assert param_values("b", declared, {"on": "yes", "w": "[1,-1]"}) == {"on": 1, "w": [1.0, -1.0]}


@given(st.lists(st.sampled_from(PIECES)).map("".join) | st.text())
def test_any_text_is_read_or_refused(text):
    with suppress(ArenaError):
        assert parse_bot(text).short_name is not None
    with suppress(ArenaError):
        assert read_game(text).name


@pytest.mark.parametrize("text", ["gtp:gnugo --mode gtp", "UCI:./engine:depth=3", "xb:python a.py"])
def test_an_unknown_prefix_is_told_the_known_ones(text):
    with pytest.raises(ArenaError, match=r"no bot or prefix .* exec:, remote:, .*uci:"):
        parse_bot(text)
