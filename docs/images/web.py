"""Take a picture of a league as it is played, and of a set: ``python -m docs.images.web``."""

import io
import re
import tempfile
from pathlib import Path

from PIL import Image

from docs.images.page import GAP, HEIGHT, HERE, LAST_STEP
from tests.browser import chromium
from tests.support import start, wait_for

LEAGUE = HERE.parents[1] / "examples/tournaments/leduc.toml"


def main() -> None:
    both = Image.new("RGB", (1000 + GAP + 390, HEIGHT), "white")
    with tempfile.TemporaryDirectory() as scratch, chromium() as tab:
        db = ["--db", Path(scratch, "arena.db")]
        league = start("tournament", LEAGUE, "--format", "league", "--games", 40_000, *db)
        server = start("watch", "--web", *db)
        try:
            address = server.stdout.readline().strip()
            tab.open(address)
            wait_for(lambda: "1 live" in tab.text)
            tab.open(f"{address}runs/1", 1000, HEIGHT)
            wait_for(lambda: re.search(r"Live\s+[3-9]\d%", tab.text), 600)
            both.paste(Image.open(io.BytesIO(tab.screenshot())), (0, 0))
            tab.open(f"{address}runs/2/set?number=1", 390, HEIGHT, "dark")
            tab.run(LAST_STEP.replace("'input'", "'[type=range]'"))
            both.paste(Image.open(io.BytesIO(tab.screenshot())), (1000 + GAP, 0))
        finally:
            for process in (league, server):
                process.terminate()
                process.communicate()
    small = both.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    small.save(HERE / "web.png", optimize=True)


if __name__ == "__main__":
    main()
