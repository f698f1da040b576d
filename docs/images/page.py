"""Play a tournament and take a picture of its page: ``python -m docs.images.page``."""

import asyncio
import io
import tempfile
from pathlib import Path

from PIL import Image

import arena
from arena.runs.export import export_page
from arena.runs.settings import RunSettings
from tests.browser import Tab, chromium

HERE = Path(__file__).resolve().parent
HEIGHT, GAP = 860, 16
LAST_STEP = "const step = document.querySelector('input'); step.value = step.max; step.oninput()"


def shoot(tab: Tab, page: Path, width: int, scheme: str, part: str) -> Image.Image:
    tab.open(page, width, HEIGHT, scheme)
    tab.run(LAST_STEP)
    top = max(0, tab.run(f"document.querySelector('{part}').offsetTop") - 40)
    return Image.open(io.BytesIO(tab.screenshot())).crop((0, top, width, top + HEIGHT))


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        db, page = Path(scratch, "arena.db"), Path(scratch, "page.html")
        run = arena.tournament(HERE.parents[1] / "examples/tournaments/leduc.toml", seed=1, db=db)
        with page.open("w", encoding="utf-8") as file:
            asyncio.run(export_page(run.id, "html", file, RunSettings(db=db)))
        with chromium() as tab:
            wide = shoot(tab, page, 1000, "light", "header")
            phone = shoot(tab, page, 390, "dark", "#games")
    both = Image.new("RGB", (wide.width + GAP + phone.width, HEIGHT), "white")
    both.paste(wide, (0, 0))
    both.paste(phone, (wide.width + GAP, 0))
    small = both.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    small.save(HERE / "page.png", optimize=True)


if __name__ == "__main__":
    main()
