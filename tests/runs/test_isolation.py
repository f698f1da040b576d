"""Nothing that a bot saw of a deal reaches it when the deal comes again."""

import asyncio
import json
import shlex
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

import arena
import tuner
from arena.cache import cache_dir
from arena.processes.standalone import keep_connected
from arena.sources.parsing import parse_bot
from arena.sources.private_copy import PrivateCopy
from arena.store.database import Store
from protocol.records import Run
from tests.support import local_arena, until

# It plays as `caller` does, unless it has seen how a game with these cards ended.
LEARNER = """
import sqlite3
from pathlib import Path
from arena import Bot, Param

class Learner(Bot):
    params = {"trust": Param(1.0, low=0, high=1)}

    def __init__(self):
        self.db = sqlite3.connect(TABLE, isolation_level=None, timeout=30)
        self.db.executescript("pragma synchronous=off; create table if not exists q(k unique, v)")

    def observe(self, event):
        for cards, paid in zip(event.view.get("shown") or (), event.payoffs or ()):
            self.db.execute("replace into q values(?, ?)", (self.key(cards, event.view), paid))

    def key(self, cards, view):
        return str((sorted(cards or ()), view["board"][:3]))

    def act(self, turn):
        key = self.key(turn.view["hole"], turn.view)
        (paid,) = self.db.execute("select v from q where k=?", (key,)).fetchone() or (0,)
        return "raise" if paid > 0 and "raise" in turn.legal else "call"
"""
IN_MEMORY = "TABLE = ':memory:'" + LEARNER
BESIDE = LEARNER.replace("TABLE", "Path(__file__).resolve().with_name('q' + '.db')")
CALLER = "from arena import Bot\nclass B(Bot):\n    def act(self, turn): return 'call'\n"
QUICK = {"games": 40, "seed": 1, "workers": 1}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (folder := tmp_path / "work").mkdir()
    monkeypatch.chdir(folder)
    return folder


def kept_files(pattern):
    return list(cache_dir().glob(f"logs/*/{pattern}"))


def test_a_match_isolates_unless_told_not_to():
    Path("learner.py").write_text(
        IN_MEMORY.replace("class Learner(Bot):", "class L(Bot):\n    tables = 1")
    )
    fair = arena.match("holdem", "learner.py", "caller", **QUICK)
    assert fair.bots[0].mean == 0 and fair.isolated and "isolated" not in str(fair)
    loose = arena.match("holdem", "learner.py", "caller", isolate=False, **QUICK)
    assert loose.bots[0].mean > 0 and "not isolated for learner.py," in str(loose)


@pytest.mark.parametrize("sandbox", [False, True])
def test_an_entrant_that_saves_its_table_plays_in_a_private_copy(folder, sandbox):
    if sandbox and not shutil.which("bwrap"):
        pytest.skip("bubblewrap is not installed")
    for name, source in {"ann.py": CALLER, "saver.py": BESIDE, "zed.py": CALLER}.items():
        Path(name).write_text(source)
    result = arena.tournament(".", game="holdem", sandbox=sandbox, **QUICK)
    assert [(row.mean, row.games) for row in result.standings] == [(0, 80)] * 3
    assert sorted(path.name for path in folder.iterdir()) == ["ann.py", "saver.py", "zed.py"]


def test_a_learner_saves_in_a_private_copy_in_a_game_that_hides_nothing(folder):
    source = CALLER.replace("return 'call'", "open('table', 'w'); return turn.legal[0]")
    Path("learner.py").write_text(source + "    learns = True\n")
    Path("t.toml").write_text('game = "pennies"\n[bots]\na = "learner.py"\nb = "random"')
    assert arena.tournament("t.toml", **QUICK).games == 40
    assert not Path("table").exists()
    arena.match("pennies", "learner.py", "random", isolate=False, **QUICK)
    assert Path("table").exists()


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("ARENA_CACHE", str(cache_dir()))
    monkeypatch.delenv("XDG_DATA_HOME")
    for variable, name in [("HOME", "home"), ("TMPDIR", "temp")]:
        (tmp_path / name).mkdir()
        monkeypatch.setenv(variable, str(tmp_path / name))
    monkeypatch.setattr(tempfile, "tempdir", None)
    return tmp_path / "home"


def learner_with(table):
    source = "import tempfile" + LEARNER.replace("TABLE", table)
    Path("learner.py").write_text(source + "    tables = 1\n")
    return "learner.py"


@pytest.mark.parametrize("forks", [True, False])
def test_each_leg_has_its_own_home(home, monkeypatch, forks):
    monkeypatch.setenv("PYTHONPATH", "" if forks else "elsewhere")
    (home / ".bot").mkdir()
    (home / ".bot/name").write_text("at-home.db")
    bot = learner_with("Path.home() / '.bot' / (Path.home() / '.bot/name').read_text()")
    kept = len(kept_files("learner*-files-*/at-home.db"))
    assert arena.match("holdem", bot, "caller", **QUICK).bots[0].mean == 0
    assert [path.name for path in (home / ".bot").iterdir()] == ["name"]
    assert len(kept_files("learner*-files-*/at-home.db")) == kept + 2


def test_each_leg_has_a_temporary_folder_which_is_not_kept(home):
    bot = learner_with("tempfile.gettempdir() + '/passing.db'")
    assert arena.match("holdem", bot, "caller", **QUICK).bots[0].mean == 0
    assert not list(home.with_name("temp").iterdir()) and not kept_files("**/passing.db")


def test_a_program_has_its_own_home_and_temporary_folder(home):
    (home / "settings").write_text("")
    Path("caller.py").write_text(
        CALLER + "import os, protocol.loop\n"
        "protocol.loop.serve_bot(B(), os.getenv('ARENA_URL'), 'b', token=os.getenv('ARENA_TOKEN'))"
    )
    script = 'cat ~/settings && mkdir ~/once "$TMPDIR/once" && exec "$1" caller.py'
    Path("bot.sh").write_text(script)
    bot = "exec:" + shlex.join(["sh", "bot.sh", sys.executable])
    assert arena.match("kuhn", bot, "caller", **QUICK).games == 40
    assert not (home / "once").exists() and not list(home.with_name("temp").iterdir())


KEEPER = """
import os, sqlite3
from pathlib import Path
from arena import Bot
FILE = Path({file!r})
class Keeper(Bot):
    def __init__(self):
        {start}
    def act(self, turn):
        {play}
        return "call"
"""
DATABASE = "self.db = sqlite3.connect(FILE, 30, isolation_level=None); ask = self.db.execute; "
TABLE = DATABASE + "ask('pragma synchronous=off'); ask('create table if not exists t(k unique)')"
INSERT = "self.db.execute('insert into t values(random())')"
SELECT = "self.db.execute('select * from t').fetchall()"


def play_keeper(file, start, play):
    Path("keeper.py").write_text(KEEPER.format(file=str(file), start=start, play=play))
    return arena.match("kuhn", "keeper.py", "caller", **QUICK)


@pytest.mark.parametrize(
    ("start", "play"),
    [
        ("FILE.touch()", "FILE.read_text(); FILE.open('a').write('cards')"),
        ("self.log = FILE.open('ab', 0)", "FILE.read_text(); self.log.write(b'cards')"),
        (
            "FILE.touch(); self.new = Path(f'{FILE}{os.getpid()}')",
            "self.new.write_text(FILE.read_text() + 'cards'); self.new.replace(FILE)",
        ),
        (TABLE, f"{SELECT}; {INSERT}"),
    ],
    ids=["reopened", "held open", "replaced", "database"],
)
def test_a_run_stops_before_a_leg_reads_what_another_wrote_by_a_full_path(home, start, play):
    with pytest.raises(arena.ArenaError, match=r"keeper.py reads .*memory, .*--no-isolate"):
        play_keeper(Path("memory").absolute(), start, play)
    assert arena.load().status != "finished" and not list(home.with_name("temp").iterdir())


@pytest.mark.parametrize(
    ("name", "start", "play"),
    [
        ("log", "pass", "FILE.open('a+').write('cards')"),
        ("log.db", TABLE, INSERT),
        ("built", "FILE.write_text('odds')", "FILE.read_text()"),
        ("built.db", TABLE + "; ask('replace into t values(1)')", SELECT),
        ("unchanged", "FILE.write_text('odds')", "FILE.open('r+').read()"),
        ("__pycache__/code", "pass", "FILE.write_text('code'); FILE.read_text()"),
        ("compiled/code", "pass", "FILE.write_text('code'); FILE.read_text()"),
    ],
)
def test_a_full_path_that_carries_no_deal_is_allowed(folder, monkeypatch, name, start, play):
    monkeypatch.setenv("TRITON_CACHE_DIR", str(folder / "compiled"))
    (folder / name).parent.mkdir(exist_ok=True)
    result = play_keeper(folder / name, start, play)
    assert (result.games, result.bots[0].forfeits) == (40, 0)


SCRIBE = """
from arena import Bot
class Scribe(Bot):
    def __init__(self):
        assert open("data/" + "in.txt").read() == "given"
        for name in ("old", "data/old", "data/new"):
            with open(name + ".txt", "a") as file:
                file.write("more")
    def act(self, turn): return "call"
"""


def test_what_a_bot_writes_is_kept_apart_and_what_it_reads_is_its_version():
    Path("data").mkdir()
    given = {"scribe.py": SCRIBE, "old.txt": "a", "data/old.txt": "b", "data/in.txt": "given"}
    for name, text in given.items():
        Path(name).write_text(text)
    played = arena.match("kuhn", "scribe.py", "caller", db="../a.db", **QUICK)
    assert {str(path): path.read_text() for path in Path().rglob("*.*")} == given
    for name, text in [("old", "amore"), ("data/old", "bmore"), ("data/new", "more")]:
        assert [x.read_text() for x in kept_files(f"scribe*-files-*/{name}.txt")][-2:] == [text] * 2
    assert arena.resume(played.id, games=44, db="../a.db").games == 44
    Path("data/in.txt").write_text("other")
    with pytest.raises(arena.ArenaError, match="has changed"):
        arena.resume(played.id, games=48, db="../a.db")


def test_a_program_gets_copies_of_the_files_beside_it(folder, tmp_path):
    Path("bot.py").write_text("")
    Path("table").write_text("old")
    script = str(folder / "bot.py")
    copy = PrivateCopy.of(parse_bot("stdio:" + shlex.join([sys.executable, script])), Path())
    assert [copy.word(sys.executable), copy.word(script)] == [
        sys.executable,
        str(copy.folder / "bot.py"),
    ]
    (copy.folder / "table").write_text("new")
    kept = copy.remove(tmp_path / "kept", "bot")
    assert [(path.name, path.read_text()) for path in kept.iterdir()] == [("table", "new")]
    assert Path("table").read_text() == "old" and not copy.root.exists()


def test_a_program_has_its_own_sub_folders_and_large_files(folder):
    for place in ("empty", "state/deep", "tables", ".cache"):
        Path(place).mkdir(parents=True)
    for name in ("bot.sh", "state/deep/seen", *(f"tables/{n}" for n in range(501))):
        Path(name).write_text("")
    Path("large").write_bytes(bytes(2**21))
    copy = PrivateCopy.of(parse_bot("stdio:sh bot.sh"), Path())
    for name in ("empty/seen", "state/deep/seen", "large", ".cache/seen"):
        (copy.folder / name).write_text("cards")
    assert (copy.folder / "tables").is_symlink()
    copy.remove(folder / "kept", "bot")
    assert not Path("empty/seen").exists() and not Path("state/deep/seen").read_text()
    assert Path("large").stat().st_size == 2**21 and not Path(".cache/seen").exists()


def test_so_has_a_python_bot_if_it_names_them(folder):
    Path("nets").mkdir()
    Path("bot.py").write_text(f"{CALLER}SAVED_BY_A_COMPILED_LIBRARY = 'nets/latest.pt'")
    copy = PrivateCopy.of(parse_bot("bot.py"), Path())
    (copy.folder / "nets/latest.pt").write_text("cards")
    copy.remove(folder / "kept", "bot")
    assert not list(Path("nets").iterdir())


@pytest.mark.parametrize("bot", ["stdio:sh bot.sh", "."])
def test_a_store_beside_a_bot_keeps_its_locks(folder, bot):
    Path("bot.sh").write_text("")
    Path("command.txt").write_text("stdio:sh bot.sh")
    with closing(sqlite3.connect("learnt.db")) as learnt, closing(Store(Path("a.db"))) as store:
        learnt.executescript("PRAGMA journal_mode = WAL; CREATE TABLE cards (seen)")
        store.create(Run(0, "match", "", "running", 0, {}), None, {})
        copy = PrivateCopy.of(parse_bot(bot), Path())
        assert not (copy.folder / "learnt.db").is_symlink()
        copy.remove(folder, "bot")
        seen = subprocess.check_output([sys.executable, "-c", ONLOOKER], text=True)
        assert seen == "running\n" and Path("a.db-wal").exists()


ONLOOKER = """
from arena.store.database import Path, Store
print((store := Store(Path("a.db"))).run(None).status)
store.close()
"""

DIARIST = """
import json, os
from arena import Bot, Param
class Diarist(Bot):
    params = {"a": Param(0.5, low=0, high=1), "b": Param(0.5, low=0, high=1)}
    def observe(self, event):
        if event.payoffs is not None:
            with open(DIARY, "a") as file:
                print(json.dumps([os.getpid(), event.view["hole"], event.view["board"]]), file=file)
    def act(self, turn):
        raises = turn.rng.random() < turn.params["a"] and "raise" in turn.legal
        return "raise" if raises else "call"
"""


@pytest.mark.parametrize(("isolate", "repeats"), [(None, False), (False, True)])
def test_tuning_deals_nothing_twice_to_a_bot_that_is_told_how_games_end(tmp_path, isolate, repeats):
    diary = tmp_path / "diary"
    Path("diarist.py").write_text(f"DIARY = {str(diary)!r}{DIARIST}")
    given = {"opponent": "caller", "games": 1000, "test_games": 140, "monitor": 0.4, "seed": 1}
    result = tuner.tune("omaha8", "diarist.py", isolate=isolate, **given)
    seen = Counter(diary.read_text().splitlines())
    assert len(result.curve) > 1 and (max(seen.values()) > 1) == repeats
    assert len({json.loads(line)[0] for line in seen}) == (1 if repeats else 2)


LEAGUE = 'game = "holdem"\ngames = 20\n[bots]\nme = "remote:me"\na = "caller"\nb = "caller"\n'


async def test_arena_bot_starts_a_copy_for_each_leg_of_each_match(folder):
    Path("saver.py").write_text(
        BESIDE.replace("class Learner(Bot):", "class L(Bot):\n    tables = 1")
    )
    Path("t.toml").write_text(LEAGUE)
    async with local_arena() as place:
        staying = asyncio.create_task(
            keep_connected(parse_bot("saver.py"), place.url, name="me", token="t", output=print)
        )
        try:
            while not await place.client.bots("me"):
                await asyncio.sleep(0.05)
            result = await asyncio.to_thread(arena.tournament, "t.toml", arena=place.url)
            while len(await place.client.bots()) > 1:  # The copies leave with their matches.
                await asyncio.sleep(0.05)
        finally:
            staying.cancel()
            await asyncio.wait([staying])
    assert [(row.mean, row.games) for row in result.standings] == [(0, 40)] * 3
    assert result.notes == []


async def test_a_remote_bot_that_cannot_be_isolated_never_meets_a_deal_twice():
    deals = Counter()

    def note(turn):
        deals[turn["seed"]] += not turn.get("decision")
        return "call"

    Path("t.toml").write_text(LEAGUE)
    async with local_arena() as place:
        await place.bot("me", note, params={"x": {"default": 0.5, "low": 0, "high": 1}})
        where = {"arena": place.url}
        match = await asyncio.to_thread(
            arena.match, "holdem", "remote:me", "caller", games=20, **where
        )
        league = await asyncio.to_thread(arena.tournament, "t.toml", **where)
        again = await asyncio.to_thread(arena.load, league.id, **where)
        assert (match.pairing, match.games, len(deals)) == ("none", 20, 60)
        assert [row.games for row in again.standings] == [40] * 3
        await asyncio.to_thread(
            tuner.tune, "holdem", "remote:me", opponent="caller", games=200, **where
        )
    assert len(deals) > 260 and set(deals.values()) == {1}


@pytest.mark.parametrize("kind", ["match", "tuning"])
async def test_nor_does_it_after_an_interruption(kind):
    hands = Counter()

    async def note(turn):
        hands[*turn["view"]["hole"]] += not turn.get("decision")
        if len(hands) > 3:
            await asyncio.wait([playing])
        return "call"

    async with local_arena() as place:
        knob = {"x": {"default": 0.5, "low": 0, "high": 1}}
        await place.bot("me", note, params=knob, bot_version="1")
        how = {"arena": place.url, "seed": 1}
        playing = asyncio.create_task(
            arena.match_async("omaha8", "remote:me", "caller", games=20, **how)
            if kind == "match"
            else tuner.tune_async("omaha8", "remote:me", opponent="caller", games=200, **how)
        )
        await until(lambda: len(hands) > 3)
        playing.cancel()
        await asyncio.wait([playing])
        assert (await arena.resume_async(arena=place.url)).status == "finished"
    assert len(hands) > 20 and set(hands.values()) == {1}
