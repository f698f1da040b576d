import runpy
import shutil
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def fixtures():
    return Path(__file__).parents[1] / "fixtures" / "params"


@pytest.fixture(scope="session")
def declared(fixtures):
    return runpy.run_path(str(fixtures / "folder.py"))["Folder"].params


@pytest.fixture
def folder(fixtures, tmp_path):
    """Put the test bot where the ``cli`` fixture runs."""
    shutil.copy(fixtures / "folder.py", tmp_path)
    return "folder.py"
