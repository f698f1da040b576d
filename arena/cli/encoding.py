"""Printing to a stream whose encoding lacks some of our signs, as a file does on Windows."""

import codecs
import io
import sys

HANDLER = "arena-spelled-out"
SPELLINGS = {
    **dict.fromkeys("−–—─━", "-"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”", '"'),
    **{"±": "+/-", "×": "x", "·": "*", "½": "1/2", "≤": "<=", "≥": ">=", "≈": "~", "→": "->"},
    **{"…": "...", "§": "section ", "∞": "inf", "√": "sqrt ", "²": "^2"},
    **{"α": "alpha", "β": "beta", "γ": "gamma", "ε": "epsilon", "η": "eta", "λ": "lambda"},
}


def spell_out_missing_signs() -> None:
    """Make both standard streams write what they cannot encode in ASCII, so that none is lost."""
    codecs.register_error(HANDLER, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=HANDLER)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """A sign gets its spelling, and any other character its escape, as in \\u0416."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    missing = error.object[error.start : error.end]
    return "".join(SPELLINGS.get(each) or ascii(each)[1:-1] for each in missing), error.end
