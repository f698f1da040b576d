import os
import shutil
from pathlib import Path

import pytest

import arena
from arena.runs.tournament.file import read_tournament_file
from arena.sources.spec import ExecBot, FileBot
from protocol.errors import ArenaError

BOT = "from arena import Bot\nclass B(Bot):\n    def act(self, turn): return 'call'\n"
GAME = (Path(__file__).parents[3] / "examples" / "games" / "bidding.py").read_text()
SCRIPT = "while read turn; do echo call; done"


@pytest.fixture
def folder(tmp_path):
    def folder(files):
        for name, text in files.items():
            (path := tmp_path / "class" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        return tmp_path / "class"

    return folder


def entries(folder, game="kuhn"):
    return read_tournament_file(folder, flags={"game": str(game)}).entries


def test_files_and_folders_are_entrants_under_their_names(folder):
    files = {"Zoe\u0308 O'Neil.py": BOT, "a=b:c.py": BOT, "nash.py": BOT, "twin.py": BOT}
    folders = {"twin/bot.py": BOT, "J. Ng/mine.py": BOT, "J. Ng/odds.py": ""}
    found = entries(folder(files | folders | {"c/command.txt": "# Mine\r\n./run --fast\r\n"}))
    assert list(found) == ["J. Ng", "Zoë O'Neil", "a=b:c", "c", "nash", "twin", "twin.py"]
    assert (type(found["c"].bot), found["c"].bot.target) == (ExecBot, "./run --fast")
    assert found["J. Ng"].bot.target.endswith("mine.py") and type(found["nash"].bot) is FileBot
    assert not any(entry.fault for entry in found.values())


def test_what_is_no_entrant_is_named(folder, caplog):
    place = folder(
        {
            "alice.py": f"import odds, tools.cards, bob\n{BOT}",
            "bob.py": "from _base import B\nclass Bob(B): pass",
            "forgot.py": "def act(turn): pass",
            "odds.py": "",
            "tools/cards.py": "",
            "_base.py": BOT,
            "bidding.py": GAME,
            "Carol.java": "",
            "__pycache__/x.pyc": "",
        }
    )
    assert list(entries(place, place / "bidding.py")) == ["alice", "bob", "forgot"]
    assert sorted(message.rpartition(": ")[2] for message in caplog.messages) == [
        "Carol.java",
        "_base.py",
        "bidding.py",
        "odds.py, tools",
    ]


def test_an_entrant_that_cannot_be_read_has_a_reason(folder):
    place = folder(
        {
            "empty/notes.txt": "",
            "two/a.py": BOT,
            "two/b.py": BOT,
            "lines/command": "make\n./bot",
            "quote/command": "./bot 'open",
            "remote/command": "remote:alice",
            "nosy/command": "stdio:./bot:params=../alice.py",
            "spy/command": "../alice.py",
            "null/command": "./a\0b",
            "link/notes.txt": "",
            "alice.py": BOT,
        }
    )
    (place / "link" / "bot.py").symlink_to(place / "alice.py")
    (place / "gone.py").symlink_to(place / "nowhere")
    (place / "loop.py").symlink_to(place / "loop.py")
    os.mkfifo(place / "pipe.py")
    faults = {name: entry.fault for name, entry in entries(place).items()}
    assert faults.pop("alice") is None
    assert len(faults) == 12 and all(f"{name} cannot be read: " in faults[name] for name in faults)
    assert "holds a.py and b.py" in faults["two"] and "leads out" in faults["link"]


def test_patterns_in_a_file_and_flags_over_it(folder, tmp_path):
    folder({"alice.py": BOT, "bob/src/play.py": BOT, "eve/src/play.py": BOT})
    file = tmp_path / "league.toml"
    file.write_text(
        'game = "kuhn"\nGames = 10\nbots = ["class/*.py", "class/*/src/play.py", "nash"]'
    )
    plan = read_tournament_file(file, flags={"games": 40})
    assert (list(plan.entries), plan.match.sets) == (["alice", "bob", "eve", "nash"], 20)
    file.write_text('game = "kuhn"\nbots = ["clas/*.py"]')
    with pytest.raises(ArenaError, match=r"line 2: no bot matches 'clas/\*.py'"):
        read_tournament_file(file)


@pytest.mark.parametrize("name", ["ann.py", "bob/bot.py"])
def test_the_standings_never_replace_an_entrant(folder, name):
    path = folder(dict.fromkeys(["ann.py", "bob/bot.py", "cy.py"], BOT))
    with pytest.raises(ArenaError, match="would replace"):
        arena.tournament(path, game="kuhn", games=2, sandbox=False, csv=path / name)
    assert (path / name).read_text() == BOT


def test_a_folder_needs_a_game(folder):
    with pytest.raises(ArenaError, match="--game GAME"):
        read_tournament_file(folder({"alice.py": BOT}))


def test_the_game_never_imports_an_entrant(folder, tmp_path):
    telltale = f"open({str(tmp_path / 'ran')!r}, 'w')\n{BOT}"
    place = folder({"bidding.py": f"import colorsys\n{GAME}", "colorsys.py": telltale, "b.py": BOT})
    with pytest.raises(ArenaError, match=r"bidding.py imports colorsys.py from among"):
        entries(place, place / "bidding.py")
    assert not (tmp_path / "ran").exists()


@pytest.mark.skipif(not shutil.which("bwrap"), reason="bubblewrap is not installed")
def test_a_class_goes_on_in_its_sandbox_with_only_what_has_changed(folder, tmp_path, monkeypatch):
    script = f'[ "$HOME" = /tmp ] || exit 1\n{SCRIPT}'
    files = {f"{name}/command": "stdio:sh bot.sh" for name in "abc"}
    place = folder(files | {f"{name}/bot.sh": script for name in "abc"} | {"lost/notes": ""})
    monkeypatch.chdir(tmp_path)

    def matches(result):
        assert [row.name for row in result.standings if row.withdrawn] == ["lost"]
        return {"".join(match.bots): match.id for match in result.matches}

    first = matches(arena.tournament("class", game="kuhn", games=4, sandbox=True))
    folder({"c/weights": "1"})
    second = matches(arena.tournament("class", game="kuhn", games=4))
    assert [pair for pair in first if first[pair] == second[pair]] == ["ab"]
    shutil.copytree(place / "a", place / "d")
    monkeypatch.chdir(place / "a")
    third = matches(arena.resume())
    assert len(third) == 6 and second.items() < third.items()


@pytest.mark.skipif(not shutil.which("bwrap"), reason="bubblewrap is not installed")
def test_a_folder_is_sandboxed_unless_the_user_says_not(folder, monkeypatch):
    tidy = f"import glob, os\nfor log in glob.glob('*.csv'): os.remove(log)\n{BOT}"
    monkeypatch.chdir(place := folder({"tidy.py": tidy, "honest.py": BOT, "grades.csv": "A"}))
    assert arena.tournament(".", game="kuhn", games=4, workers=1).matches
    assert (place / "grades.csv").exists()
    monkeypatch.setenv("PATH", "")  # Without bubblewrap.
    with pytest.raises(ArenaError, match="--no-sandbox"):
        arena.tournament(".", game="kuhn", games=4, workers=1)
    assert arena.tournament(".", game="kuhn", games=4, workers=1, sandbox=False).matches


@pytest.mark.parametrize(
    ("text", "sandbox"),
    [
        ('bots = ["class/*.py"]', True),
        ('bots = ["class/*.py"]\nsandbox = false', False),
        ('bots = ["class/a.py", "class/b.py"]', None),
    ],
)
def test_a_pattern_is_sandboxed_as_a_folder_is(folder, tmp_path, text, sandbox):
    folder({"a.py": BOT, "b.py": BOT})
    (file := tmp_path / "t.toml").write_text(f'game = "kuhn"\n{text}')
    assert read_tournament_file(file).keywords.get("sandbox") is sandbox


def test_a_round_robin_builds_a_copy_of_a_folder_and_withdraws_one_that_does_not_build(folder):
    files = {"source": BOT, "bot.py": "from built import B\nclass Mine(B): pass\n"}
    place = folder(
        {f"{name}/{file}": text for name in ("bob", "cy") for file, text in files.items()}
        | {"ann.py": BOT, "bob/build.txt": "cp source built.py", "cy/build.txt": "exit 3"}
    )
    result = arena.tournament(place, game="kuhn", games=2, isolate=False, workers=1)
    assert {row.name: row.games for row in result.standings} == {"ann": 2, "bob": 2, "cy": 0}
    assert "status 3" in result.standings[2].withdrawn and not (place / "bob/built.py").exists()


def test_a_match_builds_a_folder_once_for_each_version(folder, caplog):
    files = {"source": BOT, "bot.py": "from built import B\nclass Mine(B): pass\n"}
    place = folder({f"bob/{name}": text for name, text in files.items()} | {"ann.py": BOT})
    (place / "bob/build.txt").write_text("cp source built.py")
    result = arena.match("kuhn", place / "bob", f"again={place / 'bob'}", games=2, workers=1)
    assert result.bots[1].name == "again" and caplog.text.count("Building") == 1
    assert result.bots[0].version == entries(place)["bob"].bot.version.digest
    (place / "bob/build.txt").write_text("echo no such library; false")
    with pytest.raises(ArenaError, match=r"(?s)was not built.*no such library"):
        arena.match("kuhn", place / "bob", "caller", games=2, workers=1)
    assert not (place / "bob/built.py").exists()


def test_renaming_a_file_of_a_folder_makes_a_new_version_and_moving_the_folder_does_not(folder):
    place = folder({"ann.py": BOT, "bob/bot.py": BOT, "bob/weights.txt": "1"})
    first = entries(place)["bob"].bot.version.digest
    place = place.rename(place.with_name("moved"))
    assert entries(place)["bob"].bot.version.digest == first
    (place / "bob/weights.txt").rename(place / "bob/weights.old")
    assert entries(place)["bob"].bot.version.digest != first
