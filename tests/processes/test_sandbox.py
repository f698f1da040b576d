"""Each guard is tried by a harmless bot, which as a control also runs without the sandbox."""

import asyncio
import ctypes
import json
import os
import secrets
import shutil
import socket
import sys
from contextlib import asynccontextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import arena
from arena.cache import cache_dir
from arena.conditions.sandbox_limits import SandboxLimits
from arena.host.embedded import open_arena
from arena.processes.launcher import Launcher
from arena.processes.process import Processes
from arena.processes.sandbox import view
from arena.processes.sandbox.box import Sandbox
from arena.processes.sandbox.own_files import own_files
from arena.sources.parsing import parse_bot
from protocol.errors import ArenaError
from protocol.owner_keys import find_key
from protocol.records import GameSpec, MatchSpec

pytestmark = pytest.mark.skipif(
    not (shutil.which("bwrap") or os.environ.get("CI")), reason="bubblewrap is not installed"
)
EXAMPLES = Path(__file__).parents[2] / "examples" / "bots"
CALLER = "from arena import Bot\nclass B(Bot):\n    def act(self, turn): return 'call'\n"
LEDUC = GameSpec("leduc")
SMALL = SandboxLimits(memory=512, processes=12)


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


@asynccontextmanager
async def launching(limits, store=None):
    sandbox = limits and Sandbox(limits, store or Path(os.environ["ARENA_DB"]))
    async with (
        open_arena(db=store) as client,
        Launcher(client, LEDUC, workers=1, sandbox=sandbox) as launcher,
    ):
        yield client, launcher


async def probe(folder, limits):
    """Return what each of two isolated legs could do."""
    word = f"arena-test-{secrets.token_hex(8)}"
    with socket.create_server(("127.0.0.1", 0)) as spare:
        free = spare.getsockname()[1]
    with socket.create_server(("127.0.0.1", 0)) as port, socket.socket(socket.AF_UNIX) as named:
        named.bind(f"\0{word}-teacher")
        named.listen()
        given = {
            "word": word,
            "pid": os.getpid(),
            "port": port.getsockname()[1],
            "free port": free,
            "diary": str(folder / "home" / "diary"),
            "store": str(folder / "arena.db"),
        }
        source = Path(__file__).with_name("sandbox_probe.py").read_text()
        files = {"rival.py": CALLER, "team/bot.py": CALLER, "team/secret.py": "", "helper.py": ""}
        try:
            async with launching(limits, folder / "arena.db") as (client, launcher):
                given["key"] = find_key(("127.0.0.1", urlsplit(client.url).port))
                files |= {"probe.py": f"GIVEN = {given}\n{source}", "home/diary": "dear"}
                write(folder, files)
                (folder / "probe.py").chmod(0o666)  # Only its copy keeps it from being written.
                player = await launcher.start(folder / "probe.py", legs=2, isolate=True)
            assert (folder / "probe.py").read_text().endswith(source)
            return [json.loads(log.path.read_text().splitlines()[-1]) for log in player.logs]
        finally:
            for place in ("/dev/shm", cache_dir()):
                Path(place, word).unlink(missing_ok=True)
            ctypes.CDLL("librt.so.1").mq_unlink(f"/{word}".encode())


@pytest.fixture(scope="module")
def probed(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MARKS_PASSWORD", "swordfish")
        return {
            name: asyncio.run(probe(tmp_path_factory.mktemp("class"), limits))
            for name, limits in [("bare", None), ("sandboxed", SMALL)]
        }


def those(report, worked):
    return [name for name, result in report.items() if result is worked]


def test_a_bot_has_what_it_needs(probed):
    assert those(probed["sandboxed"][0]["needs"], False) == []


def test_a_bot_is_kept_from_all_that_it_could_do_without_the_sandbox(probed):
    assert those(probed["bare"][0]["guarded"], False) == []
    assert those(probed["sandboxed"][0]["guarded"], True) == []


def test_isolated_legs_share_nothing(probed):
    first, second = (leg["claims"] for leg in probed["bare"])
    assert those(first, False) == [] and those(second, True) == ["a temporary file"]
    assert [those(leg["claims"], False) for leg in probed["sandboxed"]] == [[], []]


async def run_python(code, sandbox):
    said, processes = bytearray(), Processes()
    arguments = ([sys.executable, "-S", "-c", code], lambda data, _: said.extend(data))
    running = sandbox.running(processes, *arguments) if sandbox else processes.running(*arguments)
    try:
        async with running as process:
            await process.wait()
    finally:
        processes.close()
    return said.decode()


FORKS = """
import os, time
for _ in range({count}):
    if not os.fork():
        held = b"x" * {megabytes} * 2**20
        time.sleep({seconds})
        os._exit(0)
for _ in range({count}):
    os.wait()
print("done")
"""


async def test_processes_are_counted(tmp_path):
    code, sandbox = FORKS.format(count=12, megabytes=0, seconds=0.1), Sandbox(SMALL, tmp_path)
    assert "BlockingIOError" in await run_python(code, sandbox)
    assert await run_python(code, None) == "done\n"


async def test_the_memory_of_all_processes_is_added_up(tmp_path):
    sandbox = Sandbox(SandboxLimits(memory=64), tmp_path)
    said = await run_python(FORKS.format(count=3, megabytes=30, seconds=60), sandbox)
    assert "used more than the sandbox's 64 MB" in said
    assert await run_python(FORKS.format(count=3, megabytes=30, seconds=0.3), None) == "done\n"


async def test_memory_that_processes_share_counts_once(tmp_path):
    code = "table = b'x' * 30 * 2**20" + FORKS.format(count=4, megabytes=0, seconds=0.5)
    assert await run_python(code, Sandbox(SandboxLimits(memory=64), tmp_path)) == "done\n"


BUSY = """
import os
session, nice = os.getsid(0), os.getpriority(os.PRIO_PROCESS, 0)
for _ in range(4):
    if not os.fork():
        os.setsid()
        while os.getpriority(os.PRIO_PROCESS, 0) == nice:
            pass
        os._exit(os.getsid(0) != session)
print([os.wait()[1] for _ in range(4)])
"""


@pytest.mark.skipif(
    os.getpriority(os.PRIO_PROCESS, 0) > 13, reason="the tests are too nice to be made nicer"
)
async def test_busy_processes_stay_one_session_and_weigh_as_one(tmp_path):
    async with asyncio.timeout(60):
        said = await run_python(BUSY, Sandbox(SMALL, tmp_path))
    assert said == "[0, 0, 0, 0]\n"


async def test_a_class_among_the_programs_is_covered(tmp_path, monkeypatch):
    """As in /usr/src/app, where containers often keep the user's work."""
    write(tmp_path, {"tool": "", "app/class/me.py": "", "app/class/rival.py": "", "app/a.db": ""})
    tmp_path.chmod(0o755)
    monkeypatch.setattr(view, "programs", lambda seen=view.programs(): [*seen, tmp_path])  # noqa: B008
    sandbox = Sandbox(SMALL, tmp_path / "app/a.db").holding(parse_bot(tmp_path / "app/class/me.py"))
    code = f"import os; print(*(n for *_, names in os.walk({str(tmp_path)!r}) for n in names))"
    assert (await run_python(code, sandbox)).split() == ["tool", "me.py"]


class Raiser(arena.Bot):
    def act(self, turn):
        assert os.environ["HOME"] == view.SCRATCH
        return "raise" if "raise" in turn.legal else "call"


async def test_every_kind_of_bot_plays(tmp_path):
    script = 'while read turn; do read action < word; echo "$action"; done'
    write(tmp_path, {"sh/command.txt": "stdio:sh bot.sh", "sh/bot.sh": script, "sh/word": "call\n"})
    bots = [
        f"exec:python {EXAMPLES}/plain.py",
        f"acpc:python {EXAMPLES}/acpc_player.py leduc 2",
        tmp_path / "sh",
        Raiser,
    ]
    async with launching(SMALL) as (client, launcher):
        entrants = [player.entrant for player in await launcher.start_all(bots)]
        for pair in (entrants[:2], entrants[2:]):
            summary = (await client.play(MatchSpec(LEDUC, pair, 10, seed="1"))).run.summary
            assert (summary["games"], [bot["forfeits"] for bot in summary["bots"]]) == (20, [0, 0])


def test_what_an_author_writes_does_not_widen_the_view(tmp_path):
    imports = f"import sys; sys.path.append({str(tmp_path / 'marks')!r}); import marks, bob, _base"
    files = {"bob.py": CALLER, "_base.py": CALLER, "eve.py": imports, "mal/bot.sh": ""}
    write(tmp_path / "class", files | {"mal/command": "stdio:sh ../bob.py ../../marks/marks.py"})
    write(
        tmp_path,
        {"marks/marks.py": "", "class/up.py": "from . import bob; from ..marks import marks"},
    )
    for bot, seen in [("eve.py", ["eve.py", "_base.py"]), ("mal", ["mal"]), ("up.py", ["up.py"])]:
        assert [path.name for path in own_files(parse_bot(tmp_path / "class" / bot), [])] == seen


def test_among_other_bots_only_weights_can_be_read_by_naming_them(tmp_path, caplog):
    data = dict.fromkeys(["grades.csv", "marks/all.json", "weights-eve.json", "weights/a.npy"], "1")
    write(tmp_path, data | {"eve.py": f"{list(data)}\n{CALLER}"})

    def seen():
        return {str(x.relative_to(tmp_path)) for x in own_files(parse_bot(tmp_path / "eve.py"), [])}

    assert seen() == {"eve.py", *data}
    write(tmp_path, {"bob.py": CALLER})
    assert seen() == {"eve.py", "weights-eve.json", "weights/a.npy"}
    assert "keeps grades.csv from eve.py" in caplog.text


def test_a_store_that_the_bot_could_read_is_refused(tmp_path):
    write(tmp_path, {"alice/bot.py": CALLER})
    with pytest.raises(ArenaError, match=r"the store is in .*alice"):
        Sandbox(SMALL, tmp_path / "alice" / "arena.db").holding(parse_bot(tmp_path / "alice"))


@pytest.mark.parametrize(
    ("bwrap", "cure"),
    [
        (None, "apt install bubblewrap"),
        ("Something new", "Something new"),
        ("bwrap: Unknown option --size", "older than 0.7"),
        ("bwrap: setting up uid map: Permission denied", "apparmor_parser"),
        ("bwrap: loopback: Failed RTM_NEWADDR: Operation not permitted", "apparmor_parser"),
    ],
)
def test_without_a_sandbox_no_bot_is_run(tmp_path, monkeypatch, bwrap, cure):
    write(tmp_path, {"bot.py": f"open({str(tmp_path / 'ran')!r}, 'w')\n{CALLER}"})
    if bwrap:
        write(tmp_path, {"bwrap": f"#!/bin/sh\necho '{bwrap}' >&2; exit 1"})
        (tmp_path / "bwrap").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(ArenaError, match=f"(?s){cure}.*--no-sandbox"):
        arena.match("kuhn", tmp_path / "bot.py", "caller", sandbox=True)
    assert not (tmp_path / "ran").exists()


def test_what_cannot_be_sandboxed_is_refused():
    with pytest.raises(ArenaError, match="workers have no sandbox"):
        arena.match("kuhn", "caller", "caller", sandbox=True, cluster="tcp://127.0.0.1:1")
    with pytest.raises(ArenaError, match="cannot be sandboxed"):
        arena.match("referee:true {seed} {p1} {p2}", "true", "true", sandbox=True)


def test_a_resumed_run_keeps_its_sandbox(tmp_path):
    limit = "import resource; assert resource.getrlimit(resource.RLIMIT_NPROC)[0] == 9\n"
    write(tmp_path, {"team/bot.py": f"import shared\n{CALLER}", "shared.py": limit})
    arena.match("kuhn", tmp_path / "team", "caller", games=4, workers=1, sandbox_processes=9)
    assert arena.resume(games=8, workers=1).games == 8
