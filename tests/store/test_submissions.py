import zipfile

import pytest

from arena.files.bundles import read_bundle
from arena.sources.parsing import parse_folder
from arena.store import submissions
from arena.store.submissions import SubmissionFolder
from protocol.errors import ArenaError

BOT = {"bot.py": b"import lib.a", "lib/a.py": b"A = 1"}


@pytest.fixture
def folder(tmp_path):
    return SubmissionFolder(tmp_path / "class", lambda home: parse_folder(home).version.digest)


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize("top", ["", "./", "My Bot/", "week 3/final/", "bot\\"])
def test_a_zip_as_people_make_it_is_the_same_bot(folder, tmp_path, top):
    slash = top[-1:] or "/"
    files = {top + name.replace("/", slash): data for name, data in BOT.items()}
    clutter = [
        "__MACOSX/._bot.py",
        f"{top}.DS_Store",
        f"{top}lib{slash}",
        f"{top}__pycache__/a.pyc",
    ]
    folder.add("ann", read_bundle(zipped(tmp_path / "a.ZIP", files | dict.fromkeys(clutter, b""))))
    assert read_bundle(tmp_path / "class" / "ann") == BOT
    assert folder.of("ann")[0].digest == parse_folder(tmp_path / "class" / "ann").version.digest


@pytest.mark.parametrize(
    ("more", "why"),
    [
        ({"../x.py": b""}, "outside its folder"),
        ({"a\\..\\..\\x.py": b""}, "outside its folder"),
        ({"/x.py": b""}, "outside its folder"),
        ({"C:x.py": b""}, "outside its folder"),
        ({"a/" * 20 + "x": b""}, "1 to 20 parts"),
        ({"": b""}, "1 to 20 parts"),
        ({"a\0": b""}, "null"),
        ({"lib\\a.py": b""}, "exists"),
        ({str(n): b"" for n in range(999)}, "1,001 files"),
        ({"net.bin": bytes(20 * 2**20)}, "too large"),
        ({"net.py": bytes(2 * 2**20)}, "too large"),
        ({"command.txt": b"remote:bob"}, "must hold a bot"),
    ],
)
def test_a_refusal_says_why_and_changes_nothing(folder, tmp_path, more, why):
    folder.add("ann", BOT)
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(ArenaError, match=why):
        folder.add("ann", BOT | more)
    assert sorted(tmp_path.rglob("*")) == before


def test_a_zip_that_is_too_large_or_broken_is_not_unpacked(tmp_path):
    with pytest.raises(ArenaError, match="too large"):
        read_bundle(zipped(file := tmp_path / "a.zip", {"x": bytes(21 * 2**20)}))
    file.write_text("Not a zip")
    with pytest.raises(ArenaError, match="cannot be read as a zip"):
        read_bundle(file)


@pytest.mark.parametrize("name", ["../bob", "_ann", ".submissions", "bob@2", "bob.py"])
def test_a_name_that_could_pass_for_another_or_for_none_is_refused(folder, name):
    with pytest.raises(ArenaError, match="cannot name an entrant"):
        folder.add(name, BOT)


def test_every_version_is_kept_within_a_rate_and_a_total(folder, tmp_path, monkeypatch):
    (tmp_path / "class" / "ann.py").write_text("by hand")
    for number in range(10):
        folder.add("ann", {"bot.py": b"%d" % number})
    with pytest.raises(ArenaError, match="10 times a minute"):
        folder.add("ann", BOT)
    kept = {x.read_text() for x in (tmp_path / "class" / ".submissions").rglob("*.py")}
    assert kept == {"by hand", *"0123456789"}
    assert [(x / "bot.py").read_text() for x in tmp_path.glob("class/a*")] == ["9"]
    monkeypatch.setattr(submissions, "KEPT_MEGABYTES", 1)
    with pytest.raises(ArenaError, match="at most 1 MB"):
        folder.add("bob", BOT | {"net.bin": bytes(2**20)})


def test_only_the_owner_can_read_submissions_also_in_a_folder_that_was_there(tmp_path):
    (kept := tmp_path / ".submissions").mkdir(0o755)
    SubmissionFolder(tmp_path, str)
    assert kept.stat().st_mode & 0o777 == 0o700


def test_a_long_log_gives_its_last_whole_lines(folder, tmp_path):
    folder.add("ann", BOT)
    with open(submissions.log_of((tmp_path / "class" / "ann").resolve()), "w") as log:  # noqa: PTH123
        log.write("File /home/teacher/bot.py\n" * 1000)
    lines = folder.log("ann", folder.of("ann")[0].digest).splitlines()
    assert (len(lines), set(lines)) == (769, {"File /home/teacher/bot.py"})
