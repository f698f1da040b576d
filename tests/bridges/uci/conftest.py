import shlex
import sys
from pathlib import Path

import pytest


@pytest.fixture
def mock(tmp_path):
    def command(name, fault="", options=""):
        words = [sys.executable, "-S", Path(__file__).with_name("mock_engine.py"), tmp_path / name]
        return f"{name}=uci:{shlex.join(map(str, words))} {fault}{options}"

    command.heard = lambda name: (tmp_path / name).read_text().splitlines()
    return command
