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
    return min(6, max(3, 1 - math.floor(math.log10(abs(margin))))) if margin else 3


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


def amount(value: float, *, signed: bool = False) -> str:
    """Return a payoff or a bet in few characters.

    >>> amount(1.5), amount(2 / 3, signed=True), amount(0, signed=True)
    ('1.5', '+0.67', '0')
    """
    if abs(value) >= 1e7:
        return f"{value:{'+' if signed else ''}.4g}".replace("-", "−")
    digits = (
        f"{abs(value):,.2f}".rstrip("0").rstrip(".") if abs(value) >= 0.1 else f"{abs(value):.2g}"
    )
    return ("−" if value < 0 else "+" if signed and value else "") + digits


def with_interval(mean: float, interval: Interval | None, *, signed: bool = True) -> str:
    """Return a mean and its interval, as a margin if that is nearly the same on both sides.

    >>> with_interval(0.5, (0.4, 0.6)), with_interval(1, (0.832, 1), signed=False)
    ('+0.500 ± 0.100', '1.000 (0.83, 1.00)')
    """
    text = plus_minus(mean, None)
    if interval:
        near, far = sorted((mean - interval[0], interval[1] - mean))
        low, high = (f"{end:+z.{decimals(far) - (far >= 0.1)}f}" for end in interval)
        text = plus_minus(mean, far) if near >= SYMMETRIC * far else f"{text} ({low}, {high})"
    return text if signed else text.replace("+", "")


def short(value: float) -> str:
    """Return a number for an axis.

    >>> short(25_000), short(0.30000001), short(-2e6)
    ('25k', '0.3', '-2M')
    """
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:.4g}{letter}"
    return f"{value + 0.0:.4g}"


def duration(seconds: float) -> str:
    for size, unit in ((86400, "d"), (3600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{max(seconds, 0):.0f} s"


def identity(name: str, program: str | None, commit: str | None) -> str | None:
    """Say which program and commit a bot is, if either is known."""
    known = ", ".join(filter(None, [program, commit and f"commit {commit}"]))
    return f"{name} is {known}." if known else None
