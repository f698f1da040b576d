"""Exported pages: of real runs, and read by a real browser."""

import asyncio
import html
import io
import re
import shlex
import shutil
from pathlib import Path

import msgspec
import pytest

import arena
import tuner
from arena.cli.main import main
from arena.reports.document import Report
from arena.reports.page.html import as_html_page
from arena.reports.tournament import tournament_report
from arena.runs.export import export_page
from arena.runs.keywords import MatchKeywords
from arena.runs.plan import command_line
from arena.runs.settings import RunSettings
from protocol.records import GameSpec
from tests.reports.summaries import FINISHED, league
from tests.support import local_arena, match_of

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
SEED = "open sesame"
HOSTILE = "</script><img src=x onerror=alert(1)>"


async def export(run, form="html", *, show_seed=False, **where):
    await export_page(run, form, file := io.StringIO(), RunSettings(**where), show_seed=show_seed)
    return file.getvalue()


def exported(*arguments, **keywords):
    return asyncio.run(export(*arguments, **keywords))


def command_of(page):
    return html.unescape(re.search("<pre>(.*)</pre>", page)[1])


def assert_seed_only_if_asked(run):
    for form in ("html", "markdown"):
        assert "sesame" not in exported(run, form)
        assert f"--seed '{SEED}'" in html.unescape(exported(run, form, show_seed=True))


def test_a_matchs_command_repeats_it_even_after_it_is_extended(monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    game = f"{EXAMPLES}/games/bidding.py"
    arena.match(game, "a=random", "b=random", games=10, pairing="none", seed=SEED, workers=1)
    first = arena.resume(games=30, workers=1)
    assert_seed_only_if_asked(first.id)
    page = exported(first.id, show_seed=True)
    assert "Purses:" in page and "<polygon" in page  # A game from a file is drawn too.
    main(shlex.split(command_of(page))[1:], standalone_mode=False)
    again = arena.load()
    assert (again.id, again.games) == (first.id + 1, 30)
    assert [bot.mean for bot in again.bots] == [bot.mean for bot in first.bots]


def test_a_command_has_every_flag_that_decides_results():
    given = {"sprt": [-1.0, 2.5], "alpha": 1e-05, "isolate": False, "pairing": "duplicate"}
    given |= {"seed": "a b", "resign": {"movecount": 3, "score": 400}, "luck_adjust": True}
    assert command_line(["match", "loa", "a b.py"], MatchKeywords, given) == (
        "arena match loa 'a b.py' --sprt -1 2.5 --alpha 0.00001 --luck-adjust --no-isolate "
        "--resign movecount=3,score=400 --seed 'a b'"
    )


def test_a_tuning_runs_page(monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    bot = f"{EXAMPLES}/bots/bluffer.py"
    result = tuner.tune("kuhn", bot, games=2000, test_games=100, seed=SEED, workers=1)
    assert_seed_only_if_asked(result.id)
    page = html.unescape(exported(result.id))
    assert result.verdict in page and page.count("<polyline") == len(result.names) + 1
    assert command_of(page).startswith("arena tune kuhn bots/bluffer.py ")


def test_a_tournaments_page(tmp_path):
    (file := tmp_path / "cup.toml").write_text(
        'game = "kuhn"\ngames = 40\n[bots]\na = "raiser"\nb = "caller"\nc = "random"'
    )
    result = arena.tournament(file, seed=SEED, workers=1)
    assert_seed_only_if_asked(result.id)
    assert "sesame" not in exported(result.matches[0].id)
    page = exported(result.id)
    assert command_of(page) == "arena tournament cup.toml --fresh" and str(tmp_path) not in page
    assert page.count('class="interval"') == 3 and "The top match: best set of" in page


async def test_an_unfinished_tournaments_cards_are_not_published():
    async with local_arena() as place:
        await place.bot("a"), await place.bot("b")
        cup = (await place.client.open_run("tournament", game=GameSpec("kuhn"))).run.id
        played = (await place.client.play(match_of("kuhn", "a", "b"), parent=cup)).run.id
        assert "Telling games" not in await export(played, arena=place.url)
        await place.client.save_run(cup, {}, status="finished")
        assert "Telling games" in await export(played, arena=place.url)


def test_only_the_summarys_intervals_are_drawn_and_a_close_lead_is_told():
    summary = league([f"s{n}" for n in range(20)])
    summary.standings[-1].margin = None
    page = as_html_page(tournament_report(FINISHED, summary))
    assert (page.count("<circle"), page.count('class="interval"')) == (20, 19)
    assert "The intervals of s0 and 3 other bots overlap" in page


def test_a_page_of_500_has_them_all_but_a_crosstable_of_the_leaders():
    page = as_html_page(tournament_report(FINISHED, league([f"s{n}" for n in range(500)])))
    assert ">s499<" in page and "the first 32 of 500 bots" in page and len(page) < 800_000


def test_control_characters_are_made_visible():
    assert "a\\u202eb" in as_html_page(Report("t", "h", "a\u202eb"))


async def test_in_a_browser_games_step_nothing_is_fetched_and_names_are_inert(tmp_path, tab):
    async with local_arena() as place:
        await place.bot("a")
        await place.bot("b", lambda turn: HOSTILE if turn["seed"] % 9 == 0 else "call")
        spec = match_of("leduc", "a", "b")
        spec.bots[0].label = HOSTILE
        run = (await place.client.play(spec)).run.id
        (match := tmp_path / "match.html").write_text(await export(run, arena=place.url), "utf-8")
    names = [f"{n}{HOSTILE}" for n in range(30)]
    (cup := tmp_path / "cup.html").write_text(
        as_html_page(tournament_report(FINISHED, league(names))), "utf-8"
    )
    shown = "document.querySelector('.replay:not([hidden]) figure')"
    picture = f"[...{shown}.querySelectorAll('[display=inline]')].map(e => e.outerHTML).join()"
    grounds = set()
    for path, width, scheme in [
        (cup, 390, "dark"),
        (match, 390, "dark"),
        (match, 1280, "light"),
    ]:
        tab.open(path, width, scheme=scheme)
        assert HOSTILE in tab.run("document.querySelector('.standings').innerText")
        assert tab.run("[document.images.length, document.scripts.length]") == [0, 1]
        assert tab.run("document.documentElement.scrollWidth") <= width
        assert len(tab.seen("Network.requestWillBeSent")) == 1  # The page itself.
        grounds.add(tab.run("getComputedStyle(document.body).backgroundColor"))
    start = tab.run(picture)
    tab.run("document.querySelector('.on').click()")
    assert tab.run(picture) != start
    assert tab.run("document.querySelector('output').value").startswith("1 / ")
    tab.call("Input.dispatchKeyEvent", type="keyDown", key="ArrowLeft")
    assert tab.run(picture) == start
    link = "document.querySelector('a[data-set]')"
    number = tab.run(f"{link}.click(), {link}.textContent")
    assert f"Set {number} of match" in tab.run(f"{shown}.closest('.replay').textContent")
    tabs = "[...document.querySelectorAll('.tabs button')]"
    tab.run(f"{tabs}.find((each) => each.textContent === 'First forfeit').click()")
    assert HOSTILE in tab.run(f"{shown}.parentNode.textContent") and tab.run(picture) != start
    assert not tab.seen("Log.entryAdded", "Runtime.exceptionThrown")
    assert len(grounds) == 2


@pytest.mark.parametrize("store", ["store-1.db", "release-1/interrupted.db"])
async def test_every_run_of_a_released_store_has_a_page(store, private_store):
    shutil.copy(EXAMPLES.parent / "tests" / "fixtures" / store, private_store)
    async with RunSettings().open(existing=True) as client:
        runs = await client.runs()
    pages = {run.kind: await export(run.id) for run in runs}
    assert pages and all(command_of(page).startswith("arena ") for page in pages.values())
    assert not any("--seed" in command_of(page) for page in pages.values())


def test_a_rule_that_a_program_gave_as_a_dict_is_repeated_as_it_is_typed(cli, tmp_path):
    (file := tmp_path / "cup.toml").write_text('game = "loa"\n[bots]\na = "random"\nb = "random"')
    rule = {"movecount": 3, "score": 400}
    arena.tournament(file, games=2, resign=rule, max_moves=1, workers=1)
    assert "--resign movecount=3,score=400 " in cli("export", 1, "--format", "markdown").stdout


async def test_a_failed_runs_traceback_is_not_published():
    async with local_arena() as place:
        cup = (await place.client.open_run("tournament")).run.id
        summary, error = msgspec.to_builtins(league(["a", "b"])), "It broke.\n/home/me/secret.py"
        await place.client.save_run(cup, summary, status="failed", error=error)
        text = await export(cup, "markdown", arena=place.url)
    assert "It broke." in text and "secret" not in text
