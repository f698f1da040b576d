"""Shortening bots' names so that reports fit a terminal and still tell the bots apart."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import partial

from protocol.paths import without_folders

NAME_WIDTH = 24
PIECE = re.compile(r"[^\s,:/\\#]+")
"""A folder, file, word or option of a bot's name."""


def short_names(names: Iterable[str], width: int = NAME_WIDTH) -> dict[str, str]:
    """Return a different short form for each name, keeping the pieces that the others lack.

    >>> names = ["mia:nodes=5000,null_move=on,table=20", "mia:nodes=5000,null_move=off,table=20"]
    >>> list(short_names(names).values())
    ['mia…null_move=on…', 'mia…null_move=off…']
    """
    names = list(dict.fromkeys(names))
    plain = dict(zip(names, without_folders(names)))
    holders = Counter(piece for name in plain.values() for piece in set(PIECE.findall(name)))
    short = {name: name for name in names if len(name) <= width}
    taken = set(short)
    for name in names:
        if name not in short:
            form = first = _shortened(plain[name], holders, width)
            number = 1
            while form in taken:
                number += 1
                form = f"{_clipped(first, width - len(f'#{number}'))}#{number}"
            taken.add(short.setdefault(name, form))
    return {name: short[name] for name in names}


def shortener(names: Iterable[str], width: int = NAME_WIDTH) -> Callable[[str], str]:
    """Return a function that shortens each of these names wherever a sentence has it."""
    short = short_names(names, width)
    long = sorted((name for name in short if short[name] != name), key=len, reverse=True)
    pattern = re.compile("|".join(map(re.escape, long)))
    return partial(pattern.sub, lambda found: short[found[0]]) if long else str


def _shortened(name: str, holders: Mapping[str, int], width: int) -> str:
    pieces = list(PIECE.finditer(name))
    if not pieces or len(name) <= width:
        return _clipped(name, width)
    files = [each for each in pieces if re.fullmatch(r"[^=]+\.[A-Za-z]+", each[0])]
    subject = (files or pieces)[0]
    # The rarest pieces tell most. The subject, which says what the bot is, comes second.
    rarest, *others = sorted(pieces, key=lambda each: (holders[each[0]], each is not subject))
    kept = [rarest]
    for piece in [subject, *others]:
        if piece not in kept:
            if len(_joined(name, [*kept, piece])) > width:
                break
            kept.append(piece)
    text = _joined(name, kept)
    if subject not in kept and subject is pieces[0]:  # Room that is left says how it starts.
        text = name[: max(0, width - len(text))] + text
    return _clipped(text, width)


def _joined(name: str, kept: list[re.Match[str]]) -> str:
    """Return some pieces of a name, with an ellipsis wherever others are left out."""
    text, end = "", 0
    for piece in sorted(kept, key=lambda each: each.start()):
        between = name[end : piece.start()]
        text, end = text + ("…" if PIECE.search(between) else between) + piece[0], piece.end()
    return text + ("…" if end < len(name) else "")


def _clipped(text: str, width: int) -> str:
    """Cut out the middle, since names tend to differ at their ends."""
    if len(text) <= width:
        return text
    tail = width // 2
    return f"{text[: width - tail - 1]}…{text[-tail:]}"
