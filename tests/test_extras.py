import re
import shlex
import sys
import tomllib
from pathlib import Path

import pytest

from arena.extras import missing_extra

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


@pytest.mark.parametrize("extra", ["plot", "cluster", "openspiel"])
def test_the_command_names_the_extras_own_packages(extra):
    command = str(missing_extra("this", extra)).splitlines()[-1]
    packages = PROJECT["optional-dependencies"][extra]
    assert shlex.split(command) == [sys.executable, "-m", "pip", "install", *packages]


def test_no_message_or_page_has_pip_look_for_our_name():
    patterns = [f"{name}/**/*.py" for name in ("arena", "bots", "tuner", "tui")]
    for path in (path for each in [*patterns, "*.md", "docs/**/*.md"] for path in ROOT.glob(each)):
        assert not re.search(r"pip install\W+duplicate", path.read_text(encoding="utf-8")), path
