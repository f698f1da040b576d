"""The colours of the two themes."""

from dataclasses import dataclass
from functools import lru_cache

from rich.color import Color, blend_rgb


@dataclass(frozen=True)
class Palette:
    name: str
    page: str
    panel: str
    line: str
    text: str
    muted: str
    accent: str
    good: str
    bad: str
    series: tuple[str, ...]

    def nth(self, index: int) -> str:
        """Return the colour of one bot or parameter, which is the same on every screen."""
        return self.series[index % len(self.series)]

    def by_sign(self, value: float) -> str:
        return self.good if value > 0 else self.bad if value < 0 else self.muted


DARK = Palette(
    "dark",
    page="#14161a",
    panel="#262930",
    line="#3d4557",
    text="#e0e5ee",
    muted="#8d97ab",
    accent="#f2c14e",
    good="#5fd38d",
    bad="#ff7b72",
    series=(
        *("#5cb8ff", "#ff9e64", "#bb9af7", "#4fd6be", "#ff87b7"),
        *("#e0d068", "#9ece6a", "#a5b4fc", "#d7af87", "#b4e8f5"),
    ),
)
LIGHT = Palette(
    "light",
    page="#fbfaf7",
    panel="#e6e4df",
    line="#c2c0ba",
    text="#20242c",
    muted="#626976",
    accent="#946200",
    good="#15793d",
    bad="#c42b2b",
    series=(
        *("#0b63c5", "#bd4b00", "#7a3fd1", "#007a70", "#c2256e"),
        *("#7d7000", "#44790f", "#4450b8", "#82552b", "#2b6f85"),
    ),
)
PALETTES = {palette.name: palette for palette in (DARK, LIGHT)}


@lru_cache(maxsize=1024)
def blend(colour: str, other: str, share: float) -> str:
    """Return a colour moved some of the way towards another."""
    return blend_rgb(
        Color.parse(colour).get_truecolor(), Color.parse(other).get_truecolor(), share
    ).hex
