"""The one error that users are meant to see, and help with wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class ArenaError(Exception):
    """A mistake or fault whose message says what was wrong, where, and what would work."""


class EntrantRefused(ArenaError):
    """A match cannot begin, because the entrant with the index ``culprit`` cannot play it."""

    def __init__(self, message: str, culprit: int) -> None:
        super().__init__(message)
        self.culprit = culprit


def public_reason(error: BaseException) -> str:
    """Return what a run that anyone may read keeps of an error.

    The lines after the first quote tracebacks, logs and deals, which may hold hidden cards.
    """
    return str(error).partition("\n")[0]


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the choice nearest to a mistyped word, or lists them.

    >>> suggest("sampels", ["samples", "nodes"])
    "Did you mean 'samples'?"
    """
    known = sorted(choices)
    if near := get_close_matches(word.lower(), known, n=1):
        return f"Did you mean {near[0]!r}?"
    if not known:
        return "There are none."
    return f"Choose from: {', '.join(known[:24])}{', ...' if len(known) > 24 else ''}."


def printable(text: str, limit: int = 200) -> str:
    """Return untrusted text cut to length, with control characters made visible."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:limit])
    return shown + "…" if len(text) > limit else shown
