"""A class: entrants submit, a league plays, and each sees only what is their own."""

import asyncio
import contextlib
import io
import json
import shutil
import time

import pytest
from msgspec.structs import replace

from arena.host.access import issue_token
from arena.host.entrants import session
from arena.host.entrants.censor import Censor
from arena.host.server import hosting
from arena.plugins import make_game
from arena.processes.standalone import keep_connected
from arena.reports.painters.rules import Rules
from arena.runs.export import export_page, export_run
from arena.runs.settings import RunSettings
from arena.runs.tournament.run import tournament
from arena.sources.parsing import parse_bot, parse_folder
from arena.store.submissions import SubmissionFolder
from protocol.client import connect
from protocol.errors import ArenaError
from protocol.records import Forfeit, GameRecord, GameSpec, RefereeReport, SetRecord
from protocol.transport import encode
from tests.support import LocalArena, calling, finished_match, local_arena, match_of, until

BOT = """
import sys
from protocol.bot import Bot

class Mine(Bot):
    def act(self, turn):
        turn.info["note"] = "SECRET"
        if turn.rng.random() < 0.1:
            print("SECRET log", file=sys.stderr)
            raise ValueError("SECRET error")
        return turn.rng.choice(list(turn.legal))
"""


def bot(text, name):
    return {"bot.py": text.replace("SECRET", f"{name}-secret").encode()}


@pytest.fixture
def classroom(tmp_path, private_store):
    @contextlib.asynccontextmanager
    async def opened():
        file, roles = tmp_path / "tokens", dict.fromkeys(["ann", "bob", "cat"], "bot")
        tokens = {
            x: issue_token(file, role, x) for x, role in (roles | {"me": "scheduler"}).items()
        }
        folder = SubmissionFolder(tmp_path / "class", lambda x: parse_folder(x).version.digest)
        async with contextlib.AsyncExitStack() as stack:
            serving = hosting(private_store, tokens=file, submissions=folder)
            place = LocalArena(await stack.enter_async_context(serving), stack)
            clients = [await place.connect("spectator", token=tokens[x]) for x in roles]
            yield place, tokens, *clients

    return opened


async def all_that_is_shown(client):
    runs = await client.runs()
    runs += [match for run in runs for match in await client.runs(parent=run.id)]
    sets = [each for run in runs async for each in client.sets(run.id)]
    details = [await client.run(run.id) for run in runs]
    return encode([runs, sets, details, await anext(client.watch()), await client.submissions()])


async def test_each_entrant_sees_their_own_and_no_others(classroom, tmp_path, monkeypatch, cli):
    async with classroom() as (place, tokens, ann, bob, cat):
        await ann.upload(bot("replaced", "ann"))
        await ann.upload(bot(BOT, "ann"))
        await bob.upload(bot(BOT, "bob"))
        await cat.upload(bot("raise ValueError('SECRET')", "cat"))
        monkeypatch.setenv("ARENA_TOKEN", tokens["me"])
        league = await tournament(
            tmp_path / "class",
            game="kuhn",
            format="league",
            games=60,
            seed="seed-secret",
            workers=1,
            arena=place.url,
        )
        for client in (ann, bob, cat):
            shown = await all_that_is_shown(client)
            assert shown.count(b"-secret") == shown.count(f"{client.entrant}-secret".encode()) > 0
            assert str(tmp_path).encode() not in shown
        first, second = await ann.submissions()
        assert (first.state, second.state, second.label) == ("replaced", "playing", "ann@1")
        assert "ann-secret error" in second.error
        assert "ann-secret log" in second.log
        assert (await cat.submissions())[0].state == "failed"

        match = league.matches[0].id
        with pytest.raises(ArenaError, match="is neither"):
            await anext(cat.sets(match))
        with pytest.raises(ArenaError, match="only a scheduler"):
            await ann.open_run("tournament", resume=league.id)
        with pytest.raises(ArenaError, match="not a scheduler token"):
            await place.connect(token=tokens["ann"])

        teacher = await place.connect()
        whole, own = [await anext(client.sets(match)) for client in (teacher, ann)]
        for real, leg in zip(whole.legs, own.legs, strict=True):
            seat = leg.seats.index(league.matches[0].bots.index("ann"))
            assert (leg.deal, leg.actions, leg.payoffs) == ({}, [], real.payoffs)
            assert {x.view["hole"][0] for x in leg.seen} == set(real.deal["hole"][seat])
            scenes = Rules(GameSpec("kuhn")).scenes(leg, ["a", "b"])
            assert all(scene.views.keys() == {seat} for scene in scenes)

        monkeypatch.setenv("ARENA_TOKEN", tokens["ann"])
        settings, file = RunSettings(arena=place.url), io.StringIO()
        await export_run(match, "jsonl", file, settings)
        assert json.loads(file.getvalue().splitlines()[0])["seen"]
        await export_page(match, "html", file, settings)
        with pytest.raises(ArenaError, match="only jsonl"):
            await export_run(match, "acpc", file, settings)
        (tmp_path / "mine.py").write_text(BOT)
        for words, said in [
            (["replay", match], "ann saw"),
            (["results", "last"], "ann-secret log"),
            (["submit", "mine.py"], "Accepted as submission 3 of ann"),
        ]:
            assert said in (await asyncio.to_thread(cli, *words, "--arena", place.url)).stdout


async def test_a_second_submission_waits_for_a_league_to_enter_the_first(classroom, monkeypatch):
    monkeypatch.setattr(session, "POLL_SECONDS", 0.02)
    monkeypatch.setattr(session, "ENTERING_SECONDS", 1.0)
    async with classroom() as (place, tokens, ann, _, _):
        teacher = await place.connect(token=tokens["me"])
        opened = await teacher.open_run("tournament")
        await teacher.save_run(opened.run.id, {"league": {"versions": []}})
        (first,) = await ann.upload({"bot.py": b"1"})
        submissions = await ann.upload({"bot.py": b"2"})
        assert time.time() > first.received + 1
        assert [each.state for each in submissions] == ["replaced", "waiting"]


async def test_a_submission_has_the_state_that_its_present_league_gives_it(classroom, tmp_path):
    plain = {"game": "kuhn", "format": "league", "workers": 1, "sandbox": False, "bots": ["caller"]}
    async with classroom() as (_, _, ann, _, _):

        async def states(*names, **keywords):
            for name in names:
                await ann.upload(bot(BOT, name))
            if keywords:
                await tournament(tmp_path / "class", **plain, **keywords)
            return [each.state for each in await ann.submissions()]

        await states("a")
        copy = shutil.copytree(tmp_path / "class", tmp_path / "last term")
        await tournament(copy, games=2, **plain)
        assert await states() == ["waiting"]
        await states(games=2)
        assert await states("b", games=2) == ["earlier", "playing"]
        assert await states("a") == ["earlier", "playing", "waiting"]
        assert await states("c") == ["earlier", "playing", "replaced", "waiting"]
        assert await states(games=2, fresh=True) == ["replaced"] * 3 + ["playing"]


async def test_an_arena_without_submissions_has_no_entrants(tmp_path):
    token = issue_token(tmp_path / "tokens", "bot", "ann")
    async with local_arena(tokens=tmp_path / "tokens") as place:
        with pytest.raises(ArenaError, match="no submissions"):
            await connect(place.url, "spectator", token=token).__aenter__()


def test_an_open_game_is_shown_whole_but_for_the_others_notes():
    game = make_game(GameSpec("loa"))
    state = game.start(deal := {"opening": []}, 2)
    for seat in (0, 1):
        state.push(state.legal(seat)[0])
    leg = GameRecord((1, 0), deal, state.actions, [], info={0: {"bob": 1}, 1: {"ann": 1}})
    match = finished_match(1, GameSpec("loa"), ["ann@2", "annie"])
    (shown,) = Censor("ann").sets(game, match, [SetRecord(0, [leg])])
    assert shown.legs == [replace(leg, info={1: {"ann": 1}})]


def test_a_referee_programs_seed_and_tags_are_not_shown():
    lost = [Forfeit(0, 0, "error", "it failed, with seed 12345")]
    report = RefereeReport([1, 2], tags=[{"map": 12345}] * 2)
    leg = GameRecord((0, 1), {"seed": 12345}, [], [0, 1], forfeits=lost, report=report)
    match = finished_match(1, GameSpec("referee"), ["ann", "bob"])
    shown = encode(Censor("ann").sets(None, match, [SetRecord(0, [leg])]))
    assert b"it failed" in shown
    assert b"12345" not in shown


async def test_arena_bot_tells_of_its_own_forfeits(tmp_path, caplog):
    (file := tmp_path / "mine.py").write_text(
        BOT.replace('raise ValueError("SECRET error")', 'return "x"')
    )
    async with local_arena() as place:
        await place.bot("other", lambda turn: calling(turn) if turn["seed"] % 5 else "theirs")
        staying = asyncio.create_task(
            keep_connected(
                parse_bot(str(file)), place.url, name="mine", token="t", output=lambda *_: None
            )
        )
        try:
            while not await place.client.bots("mine"):
                await asyncio.sleep(0.05)
            summary, _ = await place.play(match_of("kuhn", "mine", "other", sets=40))
            mine, other = (each["forfeits"] for each in summary["bots"])
            await until(lambda: caplog.text.count("(illegal): answered 'x'") == mine)
        finally:
            staying.cancel()
            await asyncio.wait([staying])
    assert min(mine, other) > 0
    assert "theirs" not in caplog.text
