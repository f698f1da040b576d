"""The manual's links lead somewhere, its commands are ones that exist, and its examples work."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

import arena
from arena import plugins
from docs.reference import make_flags
from tuner import Param, Tuner
from tuner.core import METHODS

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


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


def test_every_page_that_the_source_names_exists():
    packages = ("protocol", "arena", "bots", "tuner", "tui", "benchmarks", "examples")
    texts = [path.read_text("utf-8") for each in packages for path in (ROOT / each).rglob("*.py")]
    named = set(re.findall(r"docs/[\w/-]+\.md", "\n".join(texts)))
    assert named and [name for name in named if not (ROOT / name).exists()] == []


def commands(page):
    """Yield the arguments of each ``arena`` command in a page's shell blocks."""
    for block in blocks(page, "sh"):
        for line in block.replace("\\\n", " ").splitlines():
            words = shlex.split(re.split(r" (?:>|&&) ", line)[0], comments=True)
            if "arena" in words[:2]:
                yield words[words.index("arena") + 1 :]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_has_flags_and_arguments_that_exist(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("tokens.txt", "chain.pem", "key.pem"):
        Path(name).touch()
    for name, *arguments in commands(page):
        plugins.load("command", name).make_context(name, arguments)


def test_the_page_of_flags_is_current():
    written = make_flags.PAGE.read_text(encoding="utf-8")
    assert written == make_flags.page(), "run: python -m docs.reference.make_flags"


def saved_example(page, name, folder):
    """Save the last Python block of a page."""
    path = folder / name
    path.write_text(blocks(ROOT / page, "python")[-1], encoding="utf-8")
    return path


async def test_the_manuals_learner_plays_as_a_learner(tmp_path):
    bully = str(saved_example("docs/bots/bots.md", "bully.py", tmp_path))
    result = await arena.match_async("kuhn", bully, "caller", games=40, seed=1)
    assert result.bots[0].forfeits == 0
    assert any("learns as it plays" in warning for warning in result.warnings)


def test_the_contributors_optimiser_finds_a_peak(tmp_path, monkeypatch):
    method = runpy.run_path(saved_example("CONTRIBUTING.md", "signs.py", tmp_path))["SignSteps"]
    monkeypatch.setitem(METHODS, "signs", method)
    tuner = Tuner({"x": Param(0.0, low=-5, high=5)}, pairs=500, seed=1, optimizer="signs:width=0.2")
    while pairs := tuner.ask():
        tuner.tell([abs(minus["x"] - 2) - abs(plus["x"] - 2) for plus, minus in pairs])
    assert tuner.best["x"] == pytest.approx(2, abs=0.5)
