import asyncio
import io

import pytest

import arena
from arena.runs.export import export_page
from arena.runs.settings import RunSettings
from protocol.paths import without_folders

OOPS = """
from pathlib import Path
from arena import Bot

class Oops(Bot):
    def act(self, turn):
        if turn.rng.random() < 0.2:
            Path(__file__).with_name("weights.bin").read_bytes()
        return "call"
"""


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("No such file: '/home/Jo Smith/class/w.bin'", "No such file: 'w.bin'"),
        (r"No such file: 'C:\\Users\\jo\\w.bin'", "No such file: 'w.bin'"),
        ("uci:/opt/jo/sf:EvalFile=/home/jo/a.nnue,Hash=16", "uci:sf:EvalFile=a.nnue,Hash=16"),
        ("at file:///home/jo/bot.mjs:3:1", "at file://bot.mjs:3:1"),
        ("/a/new/bin/sf beats /a/old/bin/sf.", "new/bin/sf beats old/bin/sf."),
        ("/a/new/<my> bot.py (/a/old/<my> bot.py)", "new/<my> bot.py (old/<my> bot.py)"),
        ("/home/jo/[1].py v /home/jo/♞", "[1].py v ♞"),
        ("arena tournament /home/josé/class/ --game kuhn", "arena tournament class --game kuhn"),
    ],
)
def test_a_path_keeps_only_what_tells_it_apart(text, shown):
    assert without_folders(text) == shown


@pytest.mark.parametrize(
    "text",
    [
        "ws://127.0.0.1:8765/a/b and https://example.org/a/b",
        "8/8/8/k7/8/8/8/K7 w - - 0 1",
        "cr/cc/r200c/:AsKs|/2c3d4h/5s",
        "1/2-1/2, 12 bb/100, --clock 40/60+0.1",
        "./new/bot.py v ../old/bot.py v ~/bots/x.py",
    ],
)
def test_other_slashes_stay(text):
    assert without_folders(text) == text


def test_pages_and_stored_forfeits_show_no_folder(tmp_path):
    (folder := tmp_path / "a-private-name" / "class").mkdir(parents=True)
    (folder / "oops.py").write_text(OOPS)
    result = arena.match("leduc", folder / "oops.py", "caller", games=40, seed=1, workers=1)
    assert "directory: 'weights.bin'" in " ".join(repr(result).split())
    for form in ("html", "markdown"):
        asyncio.run(export_page("last", form, page := io.StringIO(), RunSettings()))
        assert "oops.py" in page.getvalue() and "weights.bin" in page.getvalue()
        assert "private-name" not in page.getvalue() and "pytest-" not in page.getvalue()
