"""Who may do what. Another user of the machine is one who cannot read our key."""

import contextlib
import io
import re
import signal

import msgspec
import pytest

from arena.host.access import issue_token
from arena.host.server import hosting
from arena.runs.deleting import delete
from arena.runs.export import export_page, export_run
from arena.runs.settings import RunSettings
from arena.runs.stored import load, resume
from arena.store.opening import MEMORY
from protocol.client import connect
from protocol.errors import ArenaError
from protocol.owner_keys import data_folder, find_key
from protocol.records import Entrant, GameSpec, MatchSpec
from tests.support import LocalArena, local_arena, start

MATCH = MatchSpec(GameSpec("kuhn"), [Entrant("a"), Entrant("a")], sets=5, seed="a-secret")


@pytest.mark.parametrize("embedded", [False, True])
@pytest.mark.parametrize("role", ["scheduler", "spectator"])
@pytest.mark.parametrize("proof", [{}, {"token": "guess"}, {"owner_key": "guess"}, {"token": ""}])
async def test_without_the_key_a_client_can_only_play(embedded, role, proof):
    async with hosting(MEMORY, embedded=embedded) as url, contextlib.AsyncExitStack() as stack:
        place = LocalArena(url, stack)
        _, answer = await place.hello(role=role, **{"owner_key": None} | proof)
        assert "only the user who started this arena" in answer["message"]
        await place.bot("a", owner_key=None)
        await place.connect(role, token="one for another arena")


async def test_the_key_is_private_and_lasts_as_long_as_its_arena():
    async with local_arena() as place:
        (file,) = (data_folder() / "keys").iterdir()
        assert file.stat().st_mode & 0o077 == file.parent.stat().st_mode & 0o077 == 0
        _, answer = await place.hello(role="scheduler", owner_key=None, token=file.read_text())
        assert answer["type"] == "welcome"
        assert find_key(("::1", int(place.url.rsplit(":")[-1]))) is None
    assert not file.exists()


def test_a_plain_server_knows_its_owners_commands_from_anothers(cli, tmp_path):
    cli("match", "kuhn", "random", "random", "--games", 4, "--seed", "a-secret")
    with start("serve", "--port", 0) as server:
        try:
            url = re.search(r"ws://\S+", server.stdout.readline())[0]
            assert "a-secret" in cli("results", 1, "--arena", url).stdout
            another = {"XDG_DATA_HOME": str(tmp_path / "another"), "HOME": str(tmp_path)}
            refused = cli("results", 1, "--arena", url, env=another, status=1)
            assert "only the user who started" in refused.stderr
        finally:
            server.send_signal(signal.SIGINT)


async def test_tokens_leave_the_machine_unencrypted_only_on_request(tmp_path, monkeypatch):
    def bind_nothing(*arguments, **more):
        raise NotImplementedError

    monkeypatch.setattr("arena.host.server.serve", bind_nothing)
    issue_token(file := tmp_path / "tokens", "bot", "a")
    with pytest.raises(ArenaError, match="--unencrypted"):
        await hosting(MEMORY, host="0.0.0.0", tokens=file).__aenter__()
    with pytest.raises(NotImplementedError):
        await hosting(MEMORY, host="0.0.0.0", tokens=file, unencrypted=True).__aenter__()


@contextlib.asynccontextmanager
async def club(tmp_path):
    """An arena with tokens, at which ann has played a match and begun a run of her own kind."""
    file = tmp_path / "tokens"
    roles = {"a": "bot", "ann": "scheduler", "bob": "scheduler", "eve": "spectator"}
    tokens = {name: issue_token(file, role, name) for name, role in roles.items()}
    async with local_arena(tmp_path / "club.db", tokens=file) as place:
        await place.bot("a", token=tokens["a"])
        ann = await place.connect(token=tokens["ann"])
        await ann.play(MATCH)
        await ann.save_run((await ann.open_run("own")).run.id, {}, status="finished")
        yield place.url, tokens


async def test_a_spectator_reads_and_exports_but_gets_no_seed(tmp_path, monkeypatch):
    async with club(tmp_path) as (url, tokens):
        monkeypatch.setenv("ARENA_TOKEN", tokens["eve"])
        result = await load(1, arena=url)
        assert (result.games, result.seed) == (10, None)
        assert await result.records_async()
        file = io.StringIO()
        await export_run(1, "jsonl", file, RunSettings(arena=url))
        await export_page(1, "html", file, RunSettings(arena=url), show_seed=True)
        assert "legs" in file.getvalue() and "a-secret" not in file.getvalue()
        for change in (delete, resume):
            with pytest.raises(ArenaError, match="only a scheduler"):
                await change(1, arena=url)
        monkeypatch.setenv("ARENA_TOKEN", tokens["bob"])
        assert (await load(1, arena=url)).seed == "a-secret"


async def test_a_scheduler_deletes_only_the_runs_that_it_began(tmp_path):
    async with (
        club(tmp_path) as (url, tokens),
        connect(url, token=tokens["ann"]) as ann,
        connect(url, token=tokens["bob"]) as bob,
    ):
        await bob.play(MATCH)
        await bob.play(msgspec.structs.replace(MATCH, sets=6), resume=1)
        for runs in ([1], [2], [3, 1]):
            with pytest.raises(ArenaError, match="another scheduler's"):
                await bob.delete(runs)
        assert [run.scheduler for run in await ann.delete([1, 2])] == ["ann", "ann"]
        assert [run.id for run in await bob.delete([3])] == [3]
