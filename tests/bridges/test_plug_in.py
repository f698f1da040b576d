import re
import shlex
import sys
from importlib.metadata import EntryPoint
from pathlib import Path

import pytest

import arena
from arena import plugins

MANUAL = Path(__file__).parents[2] / "docs/reference/plugins.md"


@pytest.fixture
def numbered(tmp_path, monkeypatch):
    """Install the manual's example, and return a function from a program's reply to the bot."""
    source = re.search(r"```python\n(from arena.bridges.*?)```", MANUAL.read_text("utf-8"), re.S)[1]
    (tmp_path / "numbered_bridge.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    point = EntryPoint("numbered", "numbered_bridge:Numbered", "arena.bridges")
    monkeypatch.setitem(plugins.installed("bridge"), "numbered", point)
    loop = "import sys\nfor line in sys.stdin: print({})"
    return lambda reply: "numbered:" + shlex.join([sys.executable, "-S", "-c", loop.format(reply)])


async def test_the_manuals_bridge_plays(numbered):
    bots = numbered("int(line) - 1"), numbered("0")
    result = await arena.match_async("kuhn", *bots, games=10, workers=1)
    assert [bot.mean for bot in result.bots] == [1, -1]  # One raises, and the other folds.


async def test_a_bridge_that_raises_shows_its_traceback(numbered):
    with pytest.raises(
        arena.ArenaError, match=r"(?s)bridge failed.*numbered_bridge.py.*IndexError"
    ):
        await arena.match_async("kuhn", numbered("9"), numbered("0"), games=2, workers=1)
