import asyncio
import json
import subprocess
import time
from contextlib import asynccontextmanager

import pytest

from arena.runs import stopping
from arena.runs.settings import RunSettings
from protocol.errors import ArenaError
from protocol.records import GameSpec, Run
from tests.support import ARENA, calling, local_arena, match_of
from tests.tui.driving import Driver, watching
from tui.screens.lobby import Lobby
from tui.sources.lookup import arena_of
from tui.steering import SteeringApp

MATCH = ["match", "kuhn", "caller", "caller", "--workers", "1", "--games"]


@asynccontextmanager
async def steering(url=None):
    async with arena_of(RunSettings(arena=url), existing=False) as mirror, mirror.following():
        app = SteeringApp([Lobby(mirror)], "dark")
        app.mirror, app.attached = mirror, False
        app.where = f"--{'arena' if url else 'db'}={mirror.address}"
        async with app.run_test(size=(80, 24), notifications=True) as pilot:
            yield Driver(app, pilot)


async def answer(tv, key, question, line):
    await tv.press(key)
    await tv.sees(question)
    tv.screen.query_one("Input").value = str(line)
    await tv.press("enter")


async def test_a_run_is_extended_exported_and_deleted_with_a_question_before_each_loss(
    cli, tmp_path
):
    cli(*MATCH, 4)
    out = tmp_path / "games.JSONL"
    out.write_text("mine")
    (link := tmp_path / "link.csv").symlink_to(tmp_path / "arena.db")
    async with steering() as tv:
        await tv.sees("x Extend", "⌫ Delete", "q Quit")
        await answer(tv, "x", "has played 4 games", 8)
        await tv.sees("starting…")
        await tv.sees("finished · 8 games", "x Extend")
        await answer(tv, "w", "Export to", link)
        await tv.sees("Replace")
        await tv.press("y")
        await tv.sees("Cannot export run 1", "a store")
        await tv.press("escape")
        for key in "ny":
            assert out.read_text() == "mine"
            await answer(tv, "w", "Export to", out)
            await tv.sees("Replace")
            await tv.press(key)
        await tv.sees("Wrote")
        assert len([json.loads(line) for line in out.read_text().splitlines()]) == 8
        await tv.press("enter", "delete")
        await tv.sees("for good?")
        await tv.press("y")
        await tv.sees("Nothing yet")


async def test_another_commands_run_is_stopped_and_then_offered_for_resuming():
    async with steering() as tv:
        with subprocess.Popen(
            [*ARENA, *MATCH, "1000000000"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
        ) as match:
            try:
                await tv.sees("s Stop")
                assert "Delete" not in tv.text
                await tv.press("s")
                await tv.sees("Stop run 1?")
                await tv.press("y")
                await tv.sees("r Resume")
                report, error = await asyncio.to_thread(match.communicate, timeout=60)
            finally:
                match.kill()
    assert b"Stopped early" in report and b"run 1 was stopped" in error


async def test_a_run_that_someone_else_scheduled_is_not_resumed():
    async with local_arena() as place:
        await place.bot("ann", calling)
        await place.client.play(match_of("kuhn", "ann", "ann", sets=1), recipe={"game": "kuhn"})
        async with steering(place.url) as tv:
            await tv.sees("x Extend")
            await answer(tv, "x", "Its new total", 8)
            await tv.sees("Cannot extend run 1", "not scheduled from this account")


async def test_a_request_to_stop_that_nobody_takes_is_refused_and_withdrawn(monkeypatch):
    monkeypatch.setattr(stopping, "ANSWER_SECONDS", stopping.POLL_SECONDS)
    with pytest.raises(ArenaError, match="Stop it where it began"):
        await stopping.stop(Run(1, "match", "", "running", time.time(), {}))
    assert not list(stopping.data_folder().glob("stop-*"))


async def test_the_lobby_tells_runs_apart_and_says_which_are_starting():
    async with local_arena() as place:
        for value in ("on", "off"):
            title = f"mia:nodes=5000,table=20,null_move={value},threads=1 v random"
            game = GameSpec("openspiel", {"game": "tic_tac_toe"})
            await place.client.open_run("own", title=title, game=game)
        async with watching(place.url) as tv:
            await tv.sees("=on", "=off", "tic_tac_toe", "starting…")
