import shutil

import pytest


@pytest.fixture
def folder(fixtures, tmp_path):
    """Put the test bot where the ``cli`` fixture runs."""
    shutil.copy(fixtures / "folder.py", tmp_path)
    return "folder.py"
