"""Numbers as words."""

import math

from protocol.errors import printable
from protocol.records import Interval

SYMMETRIC = 0.95
"""An interval whose nearer end is this share of the way to its further one is shown with ±."""


def count(number: int, noun: str, ending: str = "s") -> str:
    """Return a number with its noun.

    >>> count(1, "set"), count(1200, "match", "es")
    ('1 set', '1,200 matches')
    """
    return f"{number:,} {noun}{'' if number == 1 else ending}"


def decimals(margin: float | None) -> int:
    """Return how many decimals show an uncertainty to two digits, within reason."""
    return min(6, max(3, 1 - math.floor(math.log10(margin)))) if margin else 3


def plus_minus(mean: float, margin: float | None) -> str:
    """Return an estimate, to the digits that its margin bears.

    >>> plus_minus(0.12345, 0.0021), plus_minus(-0.00001, None)
    ('+0.1235 ± 0.0021', '+0.000')
    """
    places = decimals(margin)
    return f"{mean:+z.{places}f}" + ("" if margin is None else f" ± {margin:.{places}f}")


def interval_cells(mean: float, stderr: float | None, interval: Interval | None) -> list[str]:
    """Return an estimate, its standard error and its interval, to the same digit."""
    places = decimals(interval and max(abs(end - mean) for end in interval))
    return [
        f"{mean:+z.{places}f}",
        "-" if stderr is None else f"{stderr:.{places}f}",
        " to ".join(f"{end:+z.{places}f}" for end in interval) if interval else "-",
    ]


def seed_clause(seed: str | None) -> str:
    """Return the end of a report's heading."""
    return "" if seed is None else f", seed {printable(seed)}"
