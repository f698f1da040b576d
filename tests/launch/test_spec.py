import sys
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arena.launch.spec import BotSpec, param_values, parse_bot, split_command
from arena.plugins import read_game
from protocol.errors import ArenaError
from protocol.params import Param

PIECES = ["exec:", "remote:", "random", "kuhn", "a.py", "x" * 300, *"x=,:' 1[\0"]


@pytest.mark.parametrize(
    ("text", "spec"),
    [
        ("mcraise:samples=9, bluff=0.2", ("builtin", "mcraise", {"samples": "9", "bluff": "0.2"})),
        ("exec:node bot.js --depth=3", ("exec", "node bot.js --depth=3", {})),
        ("exec:./bot ws://h:1:params=p.toml", ("exec", "./bot ws://h:1", {"params": "p.toml"})),
        ("remote:alice:bluff=1", ("remote", "alice", {"bluff": "1"})),
    ],
)
def test_forms(text, spec):
    assert parse_bot(text) == BotSpec(*spec)


def test_a_windows_command_keeps_its_backslashes(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    words = split_command(r'"C:\My Bots\a.exe" --book="D:\a b#1" x\y')
    assert words == [r"C:\My Bots\a.exe", r"--book=D:\a b#1", r"x\y"]


def test_a_file_named_without_its_suffix_is_suggested(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rookie.py").touch()
    with pytest.raises(ArenaError, match=r"Did you mean 'rookie\.py'"):
        parse_bot("rookie")


def test_values_may_be_switches_and_vectors():
    declared = {"on": Param(0, 0, 1, integer=True), "w": Param([0.0, 0.0], -1, 1)}
    assert param_values("b", declared, {"on": "yes", "w": "[1,-1]"}) == {"on": 1, "w": [1.0, -1.0]}


@given(st.lists(st.sampled_from(PIECES)).map("".join) | st.text())
def test_any_text_is_read_or_refused(text):
    with suppress(ArenaError):
        assert parse_bot(text).short_name is not None
    with suppress(ArenaError):
        assert read_game(text).name
