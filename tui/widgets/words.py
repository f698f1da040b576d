"""Untrusted text, made ready to show."""

import textwrap
from collections.abc import Sequence

from rich.text import Text

from protocol.errors import printable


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


def bar(share: float, width: int, colour: str, rest: str) -> Text:
    done = round(min(max(share, 0), 1) * width)
    return Text.assemble(("━" * done, colour), ("─" * (width - done), rest))
