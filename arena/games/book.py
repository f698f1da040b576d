"""Books of openings, which may be far too large to send, store or check whole.

The user's side streams the file once, and keeps an excerpt as the game's option. That is what is
sent and stored, so a run resumes, grows and moves to a cluster without the file. An opening is
parsed only when it is dealt.
"""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice
from random import Random
from typing import Any, Generic, Literal, TypeVar

from arena.options import construct
from protocol.errors import ArenaError, printable
from protocol.messages import MAX_FRAME

log = logging.getLogger("arena.host")  # Helpers pass on only what the host says.

T = TypeVar("T")
Order = Literal["sequential", "random"]
Entry = tuple[int, str]
"""The number of the line where an opening starts in its file, and its text."""

BOOK_SIZE = 100_000
MAX_CHARACTERS = MAX_FRAME // 3
"""A message may hold the game twice, as a tuning run's does."""
CHECKED = 500
"""So many openings are parsed before play, which finds a file of the wrong kind at once."""
DEALS_IN_RANGE = 2**44
"""Tuning takes deals for each of its purposes from a range of this many numbers."""
TEST_RANGE, TUNING_RANGE = 2, 8
MAX_RANDOM_MOVES = 20


class AlreadyOver(ArenaError):
    """An opening that is well written, but leaves nothing to play."""


class Excerpt:
    """Which openings of a file are kept. The arguments are options that the user types."""

    def __init__(
        self, *, order: Order = "sequential", start: int = 1, book_size: int = BOOK_SIZE
    ) -> None:
        if min(start, book_size) < 1:
            raise ArenaError("a book's start and book_size must be at least 1.")
        self.order, self.start, self.size = order, start, book_size

    def take(self, entries: Iterable[Entry], path: str) -> list[Entry]:
        """Return the first openings from the start on, or for a shuffle some from all over."""
        rotated = self._rotated(iter(entries), path)
        if self.order == "sequential":
            return list(islice(rotated, self.size))
        return _evenly_spaced(rotated, self.size)

    def _rotated(self, entries: Iterator[Entry], path: str) -> Iterator[Entry]:
        skipped = list(islice(entries, min(self.start - 1, self.size)))
        count = len(skipped) + sum(1 for _ in islice(entries, self.start - 1 - len(skipped)))
        if (first := next(entries, None)) is None:
            if count:
                raise ArenaError(
                    f"{path} has {count:,} openings, so start={self.start} is too far."
                )
            raise ArenaError(f"{path} holds no openings.")
        yield first
        yield from entries
        yield from skipped


def _evenly_spaced(entries: Iterator[T], count: int) -> list[T]:
    """Return at most so many items from a stream of unknown length, never holding twice that."""
    kept = list(islice(entries, 2 * count))
    stride = 1
    while len(kept) == 2 * count:
        kept, stride = kept[1::2], stride * 2
        kept += islice(entries, stride - 1, stride * count, stride)
    return kept if len(kept) <= count else [kept[i * len(kept) // count] for i in range(count)]


def check_random_moves(game: str, count: int | None, openings: Sequence[str] | None) -> None:
    """Refuse a wrong length for the random openings that a game deals when it has no book."""
    if count is None:
        return
    if openings:
        raise ArenaError(f"{game} takes either openings or random_moves, not both.")
    if not 0 <= count <= MAX_RANDOM_MOVES:
        raise ArenaError(f"{game}: random_moves must be from 0 to {MAX_RANDOM_MOVES}, not {count}.")


def read_book(
    options: dict[str, Any],
    entries: Callable[[str], Iterable[Entry]],
    parse: Callable[[str], object],
    plausible: Callable[[str], object] = bool,
) -> dict[str, Any]:
    """Return typed options with the file named by ``openings`` replaced by its excerpt.

    This is for ``Game.read_options``. It uses up ``start`` and ``book_size``, and leaves ``order``.
    After the first openings, only those that fail the quick test ``plausible`` are parsed.
    """
    if not isinstance(path := options.get("openings"), str):
        return options
    options = {key.replace("-", "_"): value for key, value in options.items()}
    typed = {key: options.pop(key) for key in ("start", "book_size") if key in options}
    excerpt = construct(Excerpt, path, typed | {"order": options.get("order", "sequential")})
    kept = excerpt.take(entries(path), path)
    openings, over = [], []
    for index, (line, text) in enumerate(kept):
        try:
            if index < CHECKED or not plausible(text):
                parse(text)
            openings.append(text)
        except AlreadyOver as error:
            over.append(f"{path}, line {line}: {error}")
        except ArenaError as error:
            raise ArenaError(f"{path}, line {line}: {error}") from None
    if len(over) >= min(len(kept), CHECKED):
        raise ArenaError(over[0])
    if over:
        log.warning("Warning: %d opening(s) left out, the first at %s", len(over), over[0])
    return options | {"openings": _fitting(openings, excerpt.order)}


def _fitting(openings: list[str], order: Order) -> list[str]:
    """Return as many of the openings as a message has room for."""
    while (characters := sum(map(len, openings)) + 3 * len(openings)) > MAX_CHARACTERS:
        count = max(1, len(openings) * MAX_CHARACTERS // characters)
        if count == len(openings):
            raise ArenaError("an opening is too long to be sent.")
        sequential = order == "sequential"
        openings = openings[:count] if sequential else _evenly_spaced(iter(openings), count)
    return openings


class Book(Generic[T]):
    """A game's openings, and the order in which a match goes through them."""

    def __init__(self, openings: Sequence[str], parse: Callable[[str], T], order: Order) -> None:
        self._openings, self._parse, self._order = openings, parse, order
        self.distinct = len(set(openings))

    def __len__(self) -> int:
        return len(self._openings)

    def opening(self, place: int) -> T:
        """Return the opening at a place, going round the book.

        One that cannot be played gives way to one from half a book further on, which the same run
        is least likely to deal.
        """
        size, fault = len(self), None
        for step in chain([0], range(size // 2, size // 2 + min(size, CHECKED))):
            text = self._openings[(place + step) % size]
            try:
                opening = self._parse(text)
            except ArenaError as error:
                fault = fault or f"opening {place % size + 1} ({printable(text, 100)}): {error}"
                continue
            if fault:
                _warn_once(f"Warning: left out of the book: {fault}")
            return opening
        raise ArenaError(str(fault))

    def place(self, number: int, key: int) -> int:
        """Return where the deal of this number is, for ``Game.deal_place``.

        A match goes round the whole book. Tuning goes round the first three quarters, and the test
        after it backwards round the last, so that a gain is never measured where it was tuned.
        """
        purpose, offset = divmod(number, DEALS_IN_RANGE)
        size = len(self)
        room = size - size // 4
        if purpose == 0:
            place = offset % size
        elif purpose == TUNING_RANGE:
            place = offset % room
        elif purpose == TEST_RANGE:
            place = size - 1 - offset % (size - room or size)
        else:
            place = (room // purpose - 1 - offset) % room
        return _shuffled(size, key)[place] if self._order == "random" else place


@lru_cache(maxsize=CHECKED)
def _warn_once(warning: str) -> None:
    log.warning("%s", warning)


# A tuning run asks for the same order with each of its matches.
@lru_cache(maxsize=4)
def _shuffled(size: int, key: int) -> list[int]:
    places = list(range(size))
    Random(key).shuffle(places)
    return places
