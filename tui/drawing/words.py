"""Numbers and untrusted text, made ready to show."""

from rich.text import Text

from arena.reports.blocks import decimals
from arena.stats.moments import margin
from protocol.errors import printable


def plain(text: object, style: str = "", limit: int = 300) -> Text:
    """Return text in which no markup or escape sequence has any effect."""
    return Text(printable(str(text), limit), style)


def amount(value: float, *, signed: bool = False) -> str:
    """Return a payoff or a bet in few characters.

    >>> amount(1.5), amount(2 / 3, signed=True), amount(0, signed=True)
    ('1.5', '+0.67', '0')
    """
    digits = (
        f"{abs(value):,.2f}".rstrip("0").rstrip(".") if abs(value) >= 0.1 else f"{abs(value):.2g}"
    )
    return ("−" if value < 0 else "+" if signed and value else "") + digits


def outcome(payoff: float, *, win_loss: bool) -> str:
    if win_loss:
        return "wins" if payoff > 0.5 else "loses" if payoff < 0.5 else "draws"
    return amount(payoff, signed=True)


def half_width(stderr: float | None, sets: int) -> float | None:
    """Return half the width of the 95% interval, if there is one yet."""
    return None if stderr is None or sets < 2 else margin(stderr, sets)


def estimate(mean: float, half: float | None, *, signed: bool = True) -> str:
    """Return a mean and its margin, to the digits that the margin warrants."""
    places = decimals(half and abs(half))
    text = f"{mean:{'+' if signed else ''}.{places}f}".replace("-", "−")
    return text if half is None else f"{text} ± {half:.{places}f}"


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


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def bar(share: float, width: int, colour: str, rest: str) -> Text:
    done = round(min(max(share, 0), 1) * width)
    return Text.assemble(("━" * done, colour), ("─" * (width - done), rest))
