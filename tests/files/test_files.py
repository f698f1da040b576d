import os
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arena.files.reading import read_lines, read_text
from arena.files.writing import check_writable, csv_text, replacing, write_file
from arena.host.access import read_tokens
from protocol.errors import ArenaError


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_text_reads_alike_however_it_was_saved(tmp_path, encoding, end):
    (path := tmp_path / "é f.txt").write_bytes(f"# note{end}{end} Zoë {end}".encode(encoding))
    assert list(read_lines(path)) == [(3, "Zoë")]


@pytest.mark.parametrize(
    "text", ["é", "a\nZoë", "Zoë = 'x'\n", "“x” – 1 €", "a,1\n" * 3_000_000 + "é"], ids=len
)
def test_windows_1252_is_read_even_with_one_accent(tmp_path, text):
    (path := tmp_path / "f").write_bytes(text.encode("cp1252"))
    assert read_text(path, megabytes=20) == text


@settings(max_examples=400)
@given(
    text=st.text(st.characters(exclude_categories=["C", "Z"])) | st.text("a1,\n[]×−±½é“"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32", "utf-16-le", "utf-16-be"]),
)
def test_unicode_is_never_taken_for_a_code_page(tmp_path_factory, text, encoding):
    text = f"# {text}" if encoding.endswith("e") else text  # With no mark, ASCII must come first.
    (path := tmp_path_factory.getbasetemp() / "unicode").write_bytes(text.encode(encoding))
    assert read_text(path) == text


@given(data=st.binary() | st.text().map(str.encode))
def test_any_bytes_are_read_or_refused(tmp_path_factory, data):
    (path := tmp_path_factory.getbasetemp() / "any").write_bytes(data)
    with suppress(ArenaError):
        assert "\r" not in read_text(path)
        assert isinstance(read_tokens(path), dict)


def test_a_file_past_its_limit_is_refused_whether_or_not_it_has_a_size(tmp_path):
    (path := tmp_path / "f").write_bytes(b"x" * 10**6)
    assert len(read_text(path, megabytes=1)) == 10**6
    os.truncate(path, 10**6 + 1)
    for large in (path, "/dev/zero"):
        with pytest.raises(ArenaError, match=f"{large} is too large.*up to 1 MB"):
            read_text(large, megabytes=1)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    write_file(path := tmp_path / "f", "old")
    with pytest.raises(ArenaError, match="No space"), replacing(path) as scratch:
        scratch.write_text("ne")
        raise OSError(28, "No space left on device")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_file_that_is_written_anew_keeps_its_permissions(tmp_path):
    (path := tmp_path / "tokens").touch(0o600)
    write_file(path, "new")
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o600)


def test_only_the_folder_that_would_be_written_in_must_be_writable(tmp_path, monkeypatch):
    (locked := tmp_path / "locked").mkdir()
    monkeypatch.setattr(os, "access", lambda path, mode: path != locked)  # Root writes anywhere.
    os.mkfifo(locked / "pipe")
    (locked / "out").symlink_to(tmp_path / "free")
    (tmp_path / "in").symlink_to(locked / "file")
    check_writable(locked / "pipe")
    check_writable(locked / "out")
    for path in (locked / "file", tmp_path / "in"):
        with pytest.raises(ArenaError, match="the folder is read-only"):
            check_writable(path)


def test_names_never_become_formulas():
    assert [csv_text(name) for name in ("=1+1", " @x", "a-b")] == ["'=1+1", "' @x", "a-b"]
