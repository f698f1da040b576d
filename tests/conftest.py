import gc
import os
import runpy
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import settings

from tests.browser import CHROMIUM, chromium
from tests.commands import ForkedCommands, run_anew

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-forks", action="store_true", help="start each command in a new Python")


def pytest_configure(config):
    """Make deprecations errors in the processes that tests start, as they are in the tests."""
    os.environ["PYTHONWARNINGS"] = ",".join(config.getini("filterwarnings"))


def pytest_collection_finish():
    """Spare the collector a walk through every imported library, many times a test."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def private_store(tmp_path, monkeypatch):
    """Keep every test, and every command that it runs, away from the user's own store."""
    monkeypatch.setenv("ARENA_DB", str(tmp_path / "arena.db"))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.delenv("ARENA_TOKEN", raising=False)
    return tmp_path / "arena.db"


@pytest.fixture(scope="session")
def forked_commands():
    with closing(ForkedCommands()) as commands:
        yield commands


@pytest.fixture
def cli(tmp_path, forked_commands, request):
    """Run the real command in a scratch folder, and check its exit status."""
    start = run_anew if request.config.getoption("no_forks") else forked_commands.run

    def run(*arguments, status=0, env=None):
        done = start(list(map(str, arguments)), tmp_path, os.environ | (env or {}))
        assert done.returncode == status, done.stderr
        assert "\nTraceback" not in "\n" + done.stderr, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def browser():
    if not CHROMIUM:
        pytest.skip("needs Chromium")
    with chromium() as tab:
        yield tab


@pytest.fixture
def tab(browser):
    yield browser
    browser.open("about:blank")
    browser.call("Network.clearBrowserCookies")


@pytest.fixture(scope="session")
def fixtures():
    return Path(__file__).parent / "fixtures" / "params"


@pytest.fixture(scope="session")
def declared(fixtures):
    return runpy.run_path(str(fixtures / "folder.py"))["Folder"].params
