import asyncio
from importlib.metadata import EntryPoint

import msgspec
import pytest

from arena import Painter, plugins
from arena.games.base import Game
from arena.games.pennies import Pennies
from arena.host.server import hosting
from arena.reports.drawing.palette import LIGHT
from protocol import tuning as tuned
from protocol.client import connect
from protocol.records import GameSpec
from protocol.tournaments import Cell, Played, Row, TournamentSummary
from tests.support import local_arena, match_of, seeded, until
from tests.tui.driving import HOSTILE, SHOWN, watching
from tui.sources.set_scan import scores


def cautious(turn):
    return turn["legal"][0]


async def two_bots(place, first=seeded):
    await place.bot("ann", first, batch=64)
    await place.bot("bob", cautious, batch=64)


async def test_the_lobby_lists_runs_and_bots_and_opens_a_match():
    async with local_arena() as place:
        await two_bots(place)
        await place.bot("[b]eve[/b]")
        match = match_of("leduc", "ann", "bob", sets=40)
        match.bots[0].label = HOSTILE
        summary, _ = await place.play(match)
        async with watching(place.url, size=(140, 40)) as tv:
            await tv.sees("3 bots connected", "[b]eve[/b]", f"{SHOWN} v bob", "Leg 2/2", "q Quit")
            await tv.press("enter")
            mean = f"{summary['bots'][0]['mean']:+.3f}"
            await tv.sees("Match 1", SHOWN, mean, "80 games", "95% band")
            await tv.until(
                lambda: tv.screen.chart.curves and len(tv.screen.chart.curves[0].xs) == 39
            )
            assert tv.screen.chart.curves[0].ys[-1] == summary["bots"][0]["mean"]
            await tv.press("t")
            await tv.until(lambda: tv.screen.player.panels.canvas.palette is LIGHT)
            await tv.press("escape")
            await tv.sees("3 bots connected")


async def test_a_stored_match_is_stepped_through_and_its_biggest_differences_found():
    async with local_arena() as place:
        await two_bots(place)
        _, sets = await place.play(match_of("leduc", "ann", "bob", sets=40, pairing="full"))
        widest = sorted(sets, key=lambda each: -abs(scores(each)[0]))
        async with watching(place.url, 1, paused=True, theme="light") as tv:
            await tv.sees("paused", "set 0  step 0/", "Leg 1/4", "Leg 2/4", "↑↓ Leg")
            for keys in ("Pause", "Step", "Speed", "Set", "Diff", "Go", "Back", "Help", "Quit"):
                assert keys in tv.strips[-1].text
            await tv.press("right", "down")
            await tv.sees("step 1/", "Leg 3/4", "Leg 4/4")
            await tv.press("p")
            await tv.sees("no earlier set")
            await tv.press("d", "d")
            await tv.sees(f"set {widest[1].number} ", "difference #2")
            tv.burst("g", "3", "7", "enter")
            await tv.sees("set 37 ")
            await tv.press("plus", "plus", "plus", "space")
            await tv.sees("▶ 8×", "set 38 ")


async def test_a_running_match_is_sampled_and_a_board_game_followed_live():
    allowed = asyncio.Semaphore(0)

    async def on_request(turn):
        await allowed.acquire()
        return {"action": turn["legal"][0], "info": {"depth": 9, "pv": ["-", "[b]x\x1b"]}}

    async with local_arena() as place:
        await place.bot("ann", on_request, tables=1)
        await place.bot("bob", cautious)
        match = match_of("loa", "ann", "bob", sets=2)
        match.game.options = {"random_moves": 0, "max_moves": 3}
        playing = asyncio.create_task(place.client.play(match))
        async with watching(place.url) as tv:
            await tv.sees("1 live")
            await tv.press("enter")
            await tv.sees("live  step 0/0", "Black ▸ ann", "v Live")
            allowed.release()
            await tv.sees("live  step 2/2")
            await tv.press("left")
            await tv.sees("paused", "depth 9", r"1 [b]x\x1b")
            await tv.press("space")
            allowed.release(), allowed.release()
            await tv.sees("set 0 ", "Leg 2/2", "50%")
        playing.cancel()


def standings(*names):
    rows = [
        Row(name, rank, 0.5 - rank, 0.25, matches=1, games=40) for rank, name in enumerate(names, 1)
    ]
    table = [[None, Cell(0.75, 0.25, 40)], [Cell(-0.75, 0.25, 40), None]]
    played = [Played(2, 1, list(names), [0.75, -0.75])]
    fields = "cup", "leduc", "round-robin", "antes/hand", "antes/hand", 1, 2, 40, 1.0
    return msgspec.to_builtins(TournamentSummary(*fields, rows, table, played, [HOSTILE]))


async def test_a_tournament_shows_its_tables_and_withholds_its_cards_until_it_ends():
    async with local_arena() as place:
        await two_bots(place)
        await place.client.open_run("tournament", title="cup", game=GameSpec("leduc"))
        match = match_of("leduc", "ann", "bob")
        match.bots[1].label = "[i]bob"
        await place.client.play(match, parent=1)
        await place.client.save_run(1, standings("ann", "[i]bob"))
        async with watching(place.url, 1) as tv:
            await tv.sees("1 of 2 matches", "2 [i]bob", "0.75", "-1.500  0.250", "Led by ann")
            await tv.press("i")
            await tv.sees(SHOWN)
            await tv.press("escape")
            await tv.press("right", "right", "enter")
            await tv.sees("Match 2", "cards are withheld")
            assert "♥" not in str(tv.screen.player.panels.canvas)
            await place.client.save_run(1, standings("ann", "[i]bob"), status="finished")
            await tv.sees("Leg 1/2", "Pot")


async def test_a_tuning_run_shows_its_curve_paths_and_step_sizes_as_they_come():
    names = ["bluff", "[red]w[0]"]
    summary = tuned.TuningSummary(
        **dict.fromkeys(["game", "bot", "optimizer", "unit"], "x"),
        **{"opponents": [], "budget": 900, "names": names, "low": [0, -2], "high": [1, 2]},
        start=[0.1, 0],
        params={"bluff": 0.4, "[red]w": [1.0]},
    )
    async with local_arena() as place:
        await place.client.open_run("tuning", title="mine")
        async with watching(place.url, 1) as tv:
            await tv.sees("Waiting for the first iteration")
            for n in (1, 2, 3):
                step = tuned.TuningStep(
                    n, 100 * n, 9, None, 1, 0, [0.1 * n, 1], [0.01, 0.1], [0.1, 1]
                )
                summary.games = 100 * n
                summary.curve.append(tuned.CurvePoint(100 * n, 0.1 * n, 0.05))
                fields = msgspec.to_builtins(summary)
                await place.client.save_run(1, fields, step=msgspec.to_builtins(step))
            await tv.sees("Gain +0.300 ± 0.098", "300 of 900 games", "[red]w[0]", "Paths: bluff")
            await tv.press("down")
            await tv.sees("Paths: [red]w[0] in -2 to 2")
            await tv.until(
                lambda: tv.screen.paths.curves and len(tv.screen.paths.curves[0].xs) == 4
            )
            assert tv.screen.paths.curves[-1].ys == [0.5, 0.75, 0.75, 0.75]
            assert [line.ys[0] for line in tv.screen.sizes.curves] == [0, -1]
            assert any("\u2800" < char <= "\u28ff" for char in str(tv.screen.curve.canvas))
            summary.phase, summary.test_games, summary.test_budget = "testing", 30, 200
            await place.client.save_run(1, msgspec.to_builtins(summary))
            await tv.sees("Testing the tuned parameters", " 15%")


async def test_a_run_of_an_unknown_kind_shows_its_summary_as_text():
    async with local_arena() as place:
        await place.client.open_run("ladder", title=HOSTILE)
        await place.client.save_run(1, {"[b]top": 3}, status="failed", error=HOSTILE)
        async with watching(place.url, 1) as tv:
            await tv.sees("Ladder 1", SHOWN, "[b]top  3", "failed")


class Novel(Game):
    def start(self, deal, players):
        state = Pennies().start(deal, players)
        state.view = lambda seat: {"mine": seat + 70, "ours": HOSTILE[:9]}
        return state


class Variant(Pennies):
    pass


class Unlike(Pennies):
    start = Novel.start


class NovelPainter(Painter):
    def paint(self, canvas, scene):
        canvas.put(0, 0, f"painted {scene.view['mine']}")


class Described(Novel):
    def describe(self, view):
        return f"drawn\n<{view['mine']}>"


@pytest.mark.parametrize(
    ("plugged", "words"),
    [
        ({"game": "Novel"}, ["mine 70", "71", "ours [red]x[/]"]),
        ({"game": "Described"}, ["<70>"]),
        ({"game": "Novel", "painter": "NovelPainter"}, ["painted 70"]),
        ({"game": "Novel", "painter": "missing"}, ["mine 70", "Cannot draw it"]),
        ({"game": "Variant"}, ["wants a match"]),
        ({"game": "Unlike"}, ["mine 70", "Cannot draw it"]),
    ],
)
async def test_a_plug_in_game_gets_its_picture_or_its_parents_or_text(monkeypatch, plugged, words):
    for kind, name in plugged.items():
        point = EntryPoint("novel", f"{__name__}:{name}", f"arena.{kind}s")
        monkeypatch.setitem(plugins.installed(kind), "novel", point)
    async with local_arena() as place:
        await two_bots(place)
        await place.play(match_of("novel", "ann", "bob", sets=1))
        async with watching(place.url, 1, paused=True) as tv:
            await tv.sees(*words)


async def test_a_watcher_says_that_it_lost_the_arena_and_catches_up(tmp_path):
    first = hosting(tmp_path / "a.db")
    url = await first.__aenter__()
    async with watching(url) as tv:
        await tv.sees("Nothing yet")
        await first.__aexit__(None, None, None)
        await tv.sees("Lost the arena")
        async with (
            hosting(tmp_path / "a.db", port=int(url.rsplit(":")[-1])),
            connect(url) as client,
        ):
            await client.open_run("tuning", title="while away")
            await tv.sees("while away", "1 live")
            await until(lambda: "Lost the arena" not in tv.text)
