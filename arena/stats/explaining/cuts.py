"""Finding a tag that tells two kinds of difference apart, beyond what luck would."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from arena.games.tags import Tag, Tags, is_number
from arena.stats.explaining.partings import Parting

TRIED = 10
"""How many of a tag's values are tried, and how many limits between its numbers."""
UNLIKE = 1 / 4
"""Two sides are of one kind if the smaller mean is more than this share of the larger."""


class Cut(NamedTuple):
    key: str
    value: Tag
    is_limit: bool
    """Whether lower numbers fit too."""

    def fits(self, tags: Tags) -> bool:
        own = tags.get(self.key)
        if self.is_limit:
            return is_number(own) and own <= float(self.value)
        return own == self.value


def luck_chance(z: float) -> float:
    """Return the chance of a normal value at least so far from zero."""
    return math.erfc(abs(z) / math.sqrt(2))


def best_cut(found: Sequence[Parting], level: float, weight: float) -> Cut | None:
    """Return the cut that best separates the edges, or which bot takes which action.

    Luck gives one with a chance of at most ``level`` (Bonferroni's bound). A parting counts
    for ``weight`` independent ones.
    """
    edges = [each.edge for each in found]
    ways = [(a > b) - (a < b) for a, b, *_ in (each.kinds for each in found)]
    scored = []
    for cut in _candidates(found):
        inside = [cut.fits(each.tags) for each in found]
        if any(inside) and not all(inside):
            scored += [(_contrast(values, inside), cut) for values in (edges, ways)]
    z, best = max(scored, key=lambda each: each[0], default=(0.0, None))
    return best if luck_chance(z * math.sqrt(weight)) * len(scored) < level else None


def _candidates(found: Sequence[Parting]) -> Iterator[Cut]:
    for key in dict.fromkeys(key for each in found for key in each.tags):
        values = [each.tags[key] for each in found if key in each.tags]
        numbers = sorted(filter(is_number, values))
        limits = {numbers[len(numbers) * n // TRIED] for n in range(TRIED) if numbers}
        yield from (Cut(key, limit, True) for limit in sorted(limits))
        common = Counter(values).most_common(TRIED)
        yield from (Cut(key, value, False) for value, times in common if times >= TRIED)


def _contrast(values: Sequence[float], inside: Sequence[bool]) -> float:
    """Return by how many standard errors the sides' means differ: a score test, which allows
    each side a variance of its own. Return 0 if they are of one kind."""
    mean, share = sum(values) / len(values), sum(inside) / len(values)
    terms = [(value - mean) * (fits - share) for value, fits in zip(values, inside)]
    excess = sum(terms) / len(values)
    small, large = sorted((mean + excess / share, mean - excess / (1 - share)), key=abs)
    if not large or small / large > UNLIKE:
        return 0.0
    return abs(sum(terms)) / math.hypot(*terms)
