"""Numbers and untrusted text, made ready to show."""

import textwrap
from collections.abc import Sequence

from rich.text import Text

from arena.reports.words import decimals
from arena.stats.moments import margin
from protocol.errors import printable
from protocol.records import Interval

SYMMETRIC = 0.95
"""An interval whose nearer end is this share of the way to its further one is shown with ±."""


def plain(text: object, style: str = "", limit: int = 300) -> Text:
    """Return text in which no markup or escape sequence has any effect."""
    return Text(printable(str(text), limit), style)


def wrapped(text: str, width: int, lines: int | None = None, more: str = " …") -> list[str]:
    """Return printable lines that are broken only at spaces, and end in ``more`` if cut short."""
    return textwrap.wrap(
        printable(text, 2000),
        max(width, len(more) + 1),
        break_on_hyphens=False,
        max_lines=lines and max(lines, 1),
        placeholder=more,
    )


def paragraph(text: str, width: int, lines: int | None = None, style: str = "") -> Text:
    return Text("\n".join(wrapped(text, width, lines)), style)


def fitting(parts: Sequence[Text], width: int) -> Text:
    """Join the first parts that fit whole, so that no value is cut in two."""
    line = Text()
    for part in parts:
        if line.cell_len + part.cell_len > width:
            break
        line.append_text(part)
    return line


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


def outcome(payoff: float, *, win_loss: bool) -> str:
    if win_loss:
        return "wins" if payoff > 0.5 else "loses" if payoff < 0.5 else "draws"
    return amount(payoff, signed=True)


def half_width(stderr: float | None, sets: int | None) -> float | None:
    """Return half the width of Student's 95% interval, if there is a spread to base it on."""
    if not stderr or (sets is not None and sets < 2):
        return None
    return margin(abs(stderr), sets and min(sets, 2**53))


def fixed(value: float, places: int, *, signed: bool = True) -> str:
    """Return a number to so many decimals. What rounds to zero is never negative.

    >>> fixed(-0.0001, 3), fixed(-2.5, 1)
    ('+0.000', '−2.5')
    """
    return f"{value:{'+' if signed else ''}z.{places}f}".replace("-", "−")


def estimate(mean: float, half: float | None, *, signed: bool = True) -> str:
    """Return a mean and its margin, to the digits that the margin warrants."""
    places = _places(half)
    text = fixed(mean, places, signed=signed)
    return text if half is None else f"{text} ± {abs(half):.{places}f}"


def with_interval(mean: float, interval: Interval | None, *, signed: bool = True) -> str:
    """Return a mean and its interval, as a margin if that is nearly the same on both sides.

    >>> with_interval(0.5, (0.4, 0.6)), with_interval(1, (0.832, 1), signed=False)
    ('+0.500 ± 0.100', '1.000 (0.83, 1.00)')
    """
    if interval is None:
        return estimate(mean, None, signed=signed)
    near, far = sorted((mean - interval[0], interval[1] - mean))
    if near >= SYMMETRIC * far:
        return estimate(mean, far, signed=signed)
    places = _places(far) - (far >= 0.1)
    low, high = (fixed(end, places, signed=signed) for end in interval)
    return f"{estimate(mean, None, signed=signed)} ({low}, {high})"


def _places(half: float | None) -> int:
    return decimals(half and min(abs(half), 1))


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


def bar(share: float, width: int, colour: str, rest: str) -> Text:
    done = round(min(max(share, 0), 1) * width)
    return Text.assemble(("━" * done, colour), ("─" * (width - done), rest))
