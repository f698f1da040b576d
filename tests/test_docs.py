"""The manual's links lead somewhere, and CONTRIBUTING's examples work."""

import re
import runpy
import shlex
import sys
from importlib.metadata import EntryPoint
from pathlib import Path

import pytest

import arena
from arena import plugins
from tuner import Param, Tuner
from tuner.core import METHODS

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page))
    assert [link for link in links if not leads_somewhere(page, link)] == []


def saved_example(name, folder):
    text = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    path = folder / name
    path.write_text(re.search(rf"/{name}`.*?```python\n(.*?)```", text, re.DOTALL)[1], "utf-8")
    return path


async def test_the_contributors_game_plays_through_the_contributors_bridge(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    for kind, name in (("game", "nim"), ("bridge", "words")):
        saved_example(f"{name}.py", tmp_path)
        point = EntryPoint(name, f"{name}:{name.title()}", f"arena.{kind}s")
        monkeypatch.setitem(plugins.installed(kind), name, point)
    loop = "import sys\nfor line in sys.stdin: print(line.split()[-1])"
    bot = "words:" + shlex.join([sys.executable, "-S", "-c", loop])
    result = await arena.match_async("nim", f"a={bot}", f"b={bot}", games=10, workers=1)
    assert [(bot.mean, bot.forfeits) for bot in result.bots] == [(0.5, 0), (0.5, 0)]


def test_the_contributors_optimiser_finds_a_peak(tmp_path, monkeypatch):
    method = runpy.run_path(saved_example("signs.py", tmp_path))["SignSteps"]
    monkeypatch.setitem(METHODS, "signs", method)
    tuner = Tuner({"x": Param(0.0, low=-5, high=5)}, pairs=500, seed=1, optimizer="signs:width=0.2")
    while pairs := tuner.ask():
        tuner.tell([abs(minus["x"] - 2) - abs(plus["x"] - 2) for plus, minus in pairs])
    assert tuner.best["x"] == pytest.approx(2, abs=0.5)
