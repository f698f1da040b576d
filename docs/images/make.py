"""Play some games and take the pictures in this folder: ``python docs/images/make.py``."""

import asyncio
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from PIL import Image
from raster import picture

from arena.plugins import read_game
from arena.runs.settings import RunSettings
from arena.spectate.mirror import Mirror
from tui.app import ArenaApp, screen_for
from tui.commands.play import person_match, started_match
from tui.screens.base import BaseScreen, MirrorScreen
from tui.screens.match import MatchScreen
from tui.screens.play import PlayScreen
from tui.sources.lookup import arena_of
from tui.steering import SteeringApp

HERE = Path(__file__).resolve().parent
RUNS = [
    ["match", "omaha8", "mcraise", "caller", "--games", "2000"],
    ["match", "loa", "mia:nodes=20000", "mia:nodes=5000", "--games", "30"],
    ["tune", "omaha8", "mcraise:samples=100", "--games", "30000", "--luck-adjust"],
    ["tournament", str(HERE.parents[1] / "examples" / "tournaments" / "leduc.toml")],
]
SETTLE_SECONDS = 4


def is_ready(screen: BaseScreen) -> bool:
    if isinstance(screen, MatchScreen):
        return screen.player.replay is not None and bool(screen.chart.curves)
    return not isinstance(screen, PlayScreen) or bool(screen.legal)


async def shoot(
    name: str,
    screen: BaseScreen,
    size: tuple[int, int],
    keys: Sequence[str] = (),
    theme: str = "dark",
) -> None:
    app = ArenaApp([screen], theme)
    if isinstance(screen, MirrorScreen) and not keys:  # The others are replays.
        app = SteeringApp([screen], theme)
        app.mirror, app.attached = screen.mirror, False
    async with app.run_test(size=size) as pilot:
        for key in [*keys, None]:
            while not is_ready(screen):
                await pilot.pause(0.1)
            await (pilot.press(key) if key else pilot.pause(SETTLE_SECONDS))
        image = picture(app.screen._compositor.render_strips(), size[0])
    small = image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    small.save(HERE / f"{name}.png", optimize=True)


async def split_pot(mirror: Mirror) -> int:
    """Return a set of the poker match in which the bots' results differ and a pot is quartered."""
    async for record in mirror.sets(1, 0, 1000):
        first, second = (leg.payoffs[0] for leg in record.legs)
        if first != second and first % 1 and all("fold" not in leg.actions for leg in record.legs):
            return record.number
    return 0


async def take(settings: RunSettings) -> None:
    async with arena_of(settings, existing=True) as mirror, mirror.following():
        poker = MatchScreen(mirror, 1, paused=True, first=await split_pot(mirror))
        await shoot("match", poker, (110, 32), ["end"])
        await shoot("loa", screen_for(mirror, 2, paused=True), (100, 33), ["right"] * 17, "light")
        await shoot("tuning", screen_for(mirror, 3), (110, 32))
        await shoot("tournament", screen_for(mirror, 4), (110, 20), theme="light")
    spec = person_match(read_game("omaha8"), ["mcraise"], 100, "3")
    async with (
        RunSettings().open(store=False) as client,
        started_match(settings, client, spec) as (screen, _),
    ):
        await shoot("play", screen, (90, 25), ["c", "c"])


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        db = Path(scratch, "arena.db")
        for words in RUNS:
            command = [sys.executable, "-P", "-m", "arena", *words, "--seed", "1", "--db", str(db)]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        asyncio.run(take(RunSettings(db=db)))


if __name__ == "__main__":
    main()
