import asyncio
import re
import sys
import textwrap
from contextlib import asynccontextmanager
from pathlib import Path

import pytest

from arena.host.embedded import open_arena
from arena.host.limits import Limits
from arena.host.server import hosting
from arena.processes import logs, supervisor
from arena.processes.launcher import Launcher
from arena.store.database import MEMORY
from protocol.client import MatchFailed, connect
from protocol.errors import ArenaError
from protocol.records import GameSpec, MatchSpec
from tests.support import until

TEMPLATE = """
import os, signal, sys, time
from pathlib import Path
from arena import Bot, Param

class Mine(Bot):
    params = {{"bluff": Param(0.1, low=0.0, high=1.0)}}

    def __init__(self, depth: int = 1):
        self.depth = depth

    def act(self, turn):
{body}
        return "call"
"""


@pytest.fixture
def write_bot(tmp_path):
    def write(body="pass"):
        path = tmp_path / "my bót.py"
        path.write_text(TEMPLATE.format(body=textwrap.indent(body, " " * 8)), encoding="utf-8")
        return str(path)

    return write


@asynccontextmanager
async def launching(game="leduc", patience=60, **limits):
    async with (
        hosting(MEMORY, limits=Limits(**limits)) as url,
        connect(url) as client,
        Launcher(client, GameSpec(game), workers=1, patience=patience) as launcher,
    ):

        async def play(*bots, sets=10, **more):
            entrants = [player.entrant for player in await launcher.start_all(bots)]
            match = MatchSpec(GameSpec(game), entrants, sets, seed="1", **more)
            run = (await client.play(match)).run
            return run.summary, [leg async for each in client.sets(run.id) for leg in each.legs]

        yield launcher, play


async def test_options_and_parameters_reach_the_bot(write_bot, tmp_path):
    path = write_bot('turn.info.update(depth=self.depth, **turn.params)\nprint("chatter")')
    (tmp_path / "p.txt").write_text("bluff, 0.4\n")
    async with launching() as (launcher, play):
        _, legs = await play(f"{path}:depth=3,bluff=0.7", f"{path}:params={tmp_path / 'p.txt'}")
        assert "chatter" in launcher.bots[0].logs[0].path.read_text()
    assert legs[0].info[0] == {"depth": 3, "bluff": 0.7}
    assert legs[0].info[1] == {"depth": 1, "bluff": 0.4}


@pytest.mark.parametrize(
    ("bot", "message"),
    [
        ("{path}:bluf=1", "has no parameter 'bluf'. Did you mean 'bluff'"),
        ("{path}:depth=deep", "cannot use depth=deep"),
        ("{path}:bluff=3", "'bluff' must be from 0 to 1"),
        ("mcraise:sampels=5", "mcraise has no parameter 'sampels'. Did you mean 'samples'"),
        ("mcrase", "Did you mean 'mcraise'"),
        ("absent.py", "no bot file absent.py"),
        ("exec:no-such-program", "cannot run 'no-such-program'"),
        ("remote:alice", "no bot named 'alice' is connected"),
    ],
)
async def test_a_wrong_bot_gets_one_clear_message(write_bot, bot, message):
    with pytest.raises(ArenaError, match=message):
        async with launching("omaha8") as (launcher, _):
            await launcher.start(bot.format(path=write_bot()))


@pytest.mark.parametrize(
    ("source", "prefix", "first_line"),
    [
        ("x = 1\noops(", "", r"SyntaxError: .* \(mine.py, line 2\)"),
        ("import json\njson.loads('?')", "", r"JSONDecodeError: .* \(mine.py, line 2\)"),
        ("\n\n1 / 0", f"exec:{sys.executable} ", r"ZeroDivisionError: .* \(mine.py, line 3\)"),
        ("import os\nos._exit(7)", "", r"it exited with status 7\."),
    ],
)
async def test_a_bot_that_never_starts_is_explained_in_one_line(
    tmp_path, source, prefix, first_line
):
    (path := tmp_path / "mine.py").write_text(source)
    with pytest.raises(ArenaError) as raised:
        async with launching() as (launcher, _):
            await launcher.start(f"{prefix}{path}", label="mine")
    first, *_, last = str(raised.value).splitlines()
    assert re.fullmatch(f"mine did not start: .*{first_line}", first)
    assert Path(last.removeprefix("Full log: ")).is_file()


async def test_a_notice_of_compiling_is_not_read_from_standard_error(tmp_path, caplog):
    (path := tmp_path / "mine.py").write_text(
        "import sys, time\nfrom pathlib import Path\nfrom arena import Bot\n"
        "from arena.cache import building\n"
        "print('arena: compiling nothing', file=sys.stderr)\n"
        "with building(Path(__file__ + '.table'), 'compiling a table'): pass\n"
        "class Mine(Bot):\n    def act(self, turn): pass\n"
        "    def prepare(self, game, options):\n"
        "        while not Path(__file__ + '.go').exists(): time.sleep(0.01)\n"
    )
    async with launching() as (launcher, _):
        starting = asyncio.create_task(launcher.start(str(path)))
        await until(lambda: caplog.messages)
        assert caplog.messages == ["arena: compiling a table (first run only)..."]
        assert launcher.context.building
        (tmp_path / "mine.py.go").touch()
        assert (await starting).logs[0].last_words() == ["arena: compiling nothing"]


async def test_a_bot_that_never_connects_runs_out_of_time(tmp_path):
    (path := tmp_path / "idle.py").write_text("import time\ntime.sleep(600)")
    with pytest.raises(ArenaError, match=r"did not connect within 0\.5 s"):
        async with launching(patience=0.5) as (launcher, _):
            await launcher.start(str(path))


async def test_a_bot_that_keeps_raising_shows_its_traceback(write_bot):
    with pytest.raises(MatchFailed, match=r"(?s)50 games in a row.*\| .*turn.view\['nope'\]"):
        async with launching() as (_, play):
            await play(write_bot("turn.view['nope']"), "caller", sets=100)


async def test_a_crash_forfeits_only_the_turn_that_causes_it(write_bot):
    async with launching() as (_, play):
        _, clean = await play(write_bot('turn.info["seed"] = turn.seed'), "caller")
        crash = f"if turn.seed == {clean[8].info[0]['seed']}: os._exit(1)"
        summary, legs = await play(write_bot(crash), "caller")
    assert summary["bots"][0]["forfeit_reasons"] == {"crash": 1}
    assert [n for n, (a, b) in enumerate(zip(clean, legs)) if a.actions != b.actions] == [8]


@pytest.mark.parametrize("hang", ["time.sleep(600)", "os.kill(os.getpid(), signal.SIGSTOP)"])
async def test_a_hung_bot_is_restarted(write_bot, tmp_path, monkeypatch, hang):
    monkeypatch.setattr(supervisor, "HUNG_SECONDS", 0.5)
    monkeypatch.setattr(supervisor, "POLL_SECONDS", 0.1)
    once = f"Path({str(tmp_path / 'once')!r})"
    path = write_bot(f"if not {once}.exists(): {once}.touch(); {hang}")
    async with launching(silence_seconds=0.2) as (launcher, play):
        summary, _ = await play(path, "caller", timeout=1.5)
    assert not launcher.context.faults
    assert (summary["sets"], summary["bots"][0]["forfeit_reasons"]) == (10, {"late": 1})


async def test_a_noisy_bots_log_is_capped_and_holds_no_token(write_bot):
    path = write_bot('print("x" * 200_000)\nprint(os.environ["ARENA_TOKEN"], file=sys.stderr)')
    async with launching() as (launcher, play):
        await play(path, "caller")
        log = next(p for p in launcher.bots if not p.spec.is_trusted).logs[0]
    assert set(log.last_words()) == {"<token>"}
    sizes = [file.stat().st_size for file in log.path.parent.iterdir()]
    assert logs.MAX_BYTES < sum(sizes) < 3 * logs.MAX_BYTES


async def test_built_ins_share_processes_unless_isolated():
    async with launching() as (launcher, _):
        first, second = await launcher.start_all(["caller", "caller"])
        apart = await launcher.start("caller", legs=2, isolate=True)
        await launcher.stop(first)
        assert first.launched == second.launched
        assert len({second.entrant.bot, *apart.entrant.isolated}) == 3
        assert len(await launcher._client.bots()) == 3


async def test_relative_paths_start_in_the_launchers_folder(tmp_path):
    (tmp_path / "weights.txt").write_text("0.25")
    (tmp_path / "best.toml").write_text("greed = 0.75")
    (tmp_path / "mine.py").write_text(
        "from arena import Bot, Param\n"
        "class Mine(Bot):\n"
        "    params = {'greed': Param(float(open('weights.txt').read()), 0, 1)}\n"
        "    def act(self, turn): return turn.legal[0]\n"
    )
    async with (
        open_arena() as client,
        Launcher(client, None, workers=1, folder=tmp_path) as launcher,
    ):
        player = await launcher.start("mine.py:params=best.toml")
    assert player.info.params["greed"].default == 0.75
    assert player.entrant.params == {"greed": 0.75}
