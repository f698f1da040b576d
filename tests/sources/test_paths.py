"""Paths with drives, spaces and apostrophes, and copies where there are no symbolic links."""

from pathlib import Path, PureWindowsPath

import pytest

from arena.files.copies import MOST_FILES, below, link, with_originals
from arena.options import split_options
from arena.sources.parsing import parse_bot
from arena.sources.private_copy import PrivateCopy


def test_a_drive_starts_no_options():
    assert split_options(r"C:\bots\ann:depth=2") == (r"C:\bots\ann", {"depth": "2"})
    assert split_options("c:depth=2") == ("c", {"depth": "2"})


@pytest.mark.parametrize("name", ["my engine", "O'Neil"])
def test_a_command_that_is_one_path_needs_no_quotes(tmp_path, name):
    (file := tmp_path / name).touch()
    spec = parse_bot(f"exec:{file}:depth=2")
    assert (spec.words, spec.options) == ([str(file)], {"depth": "2"})


@pytest.mark.parametrize("path", [r"D:\a b\bot.py", r"\\server\share\bot.py"])
def test_a_copy_keeps_its_drive_or_share(path):
    root = PureWindowsPath(r"C:\Temp\copy")
    copy = below(root, PureWindowsPath(path))
    assert copy.is_relative_to(root)
    assert with_originals(root, bytes(copy)) == path.encode()


@pytest.fixture
def no_links(monkeypatch):
    def refuse(*arguments):
        raise PermissionError

    monkeypatch.setattr(Path, "symlink_to", refuse)


@pytest.mark.parametrize("small", [0, 100], ids=["linked", "copied"])
def test_without_links_a_copy_has_the_folders_beside_a_bot(tmp_path, no_links, monkeypatch, small):
    monkeypatch.setattr("arena.files.copies.MOST_BYTES", small)
    (tmp_path / "bot.py").touch()
    (tmp_path / "nets").mkdir()
    (net := tmp_path / "nets" / "1").write_text("old")
    copy = PrivateCopy.of(parse_bot("bot.py", tmp_path), tmp_path)
    assert copy.path(net).read_text() == "old"
    copy._make_own(copy.path(net))
    copy.path(net).write_text("new")
    kept = copy.remove(tmp_path / "logs", "bot")
    assert (net.read_text(), (kept / "1").read_text()) == ("old", "new")


def test_without_links_a_crowded_folder_is_left_out(tmp_path, no_links):
    (many := tmp_path / "many").mkdir()
    for number in range(MOST_FILES + 1):
        (many / str(number)).touch()
    link(tmp_path / "copy", many)
    assert not (tmp_path / "copy").exists()
