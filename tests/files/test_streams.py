import subprocess
import sys

import pytest

import arena

COMMAND = "-m arena match kuhn caller caller --games 2"
SCRIPT = """-c 'import arena; arena.match("kuhn", "caller", "caller", games=2)'"""


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a POSIX shell")
@pytest.mark.parametrize("arguments", [COMMAND, SCRIPT])
def test_a_match_is_played_and_stored_with_the_standard_streams_closed(arguments):
    subprocess.run(["sh", "-c", f'"$0" -P {arguments} <&- >&- 2>&-', sys.executable], check=True)
    assert arena.load(1).games == 2
