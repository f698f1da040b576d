import os
import re
import shlex
from contextlib import contextmanager

import arena
from tests.support import start, wait_for


@contextmanager
def served(port):
    with start("serve", "--host", "127.0.0.1", "--port", port) as server:
        try:
            yield re.search(r"ws://\S+", server.stdout.readline())[0]
        finally:
            server.kill()


def has_begun(url):
    try:
        return arena.load(arena=url).sets
    except arena.ArenaError:
        return False


def test_a_command_that_loses_its_arena_says_how_to_resume_and_that_works(cli, tmp_path):
    (bot := tmp_path / "stalling.py").write_text(
        "import os, time\nfrom arena import Bot\n\nclass Stalling(Bot):\n    turns = 0\n"
        "    def act(self, turn):\n        self.turns += 1\n"
        "        if self.turns > 50 and 'STALL' in os.environ:\n            time.sleep(0.2)\n"
        "        return 'call'\n"
    )
    with served(0) as url:
        words = ["match", "kuhn", bot, "caller", "--games", 4000, "--workers", 1, "--arena", url]
        command = start(*words, env=os.environ | {"STALL": "1"})
        wait_for(lambda: has_begun(url))
    error = command.communicate(timeout=60)[1]
    assert command.returncode == 1 and "Traceback" not in error
    advice = re.search("Run 1 is kept there.*`arena (resume 1 .*)`", error)
    assert advice, error
    with served(url.rpartition(":")[2]):
        assert "4,000 games" in cli(*shlex.split(advice[1])).stdout
