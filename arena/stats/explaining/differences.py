"""Sorting a match's partings into a few rows, whose worth adds up to the first bot's mean.

A row holds a pair of actions both ways round. Apart, "folds where the other calls" and its mirror
would each stand out between any two bots that draw lots. The rows are laid out on the first
partings, and later ones are only counted, so memory does not grow.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from arena.games.base import Game, turns
from arena.games.tags import STAGES, Tag, Tags, is_number, range_of, tags_in
from arena.stats.explaining.cuts import Cut, best_cut, luck_chance
from arena.stats.explaining.partings import (
    FORFEIT,
    RULING,
    UNRECORDED,
    Parting,
    partings,
    turn_tags,
)
from arena.stats.spread import MIN_SETS
from protocol.records import SetRecord

CUT_LEVEL, ROW_LEVEL = 0.01, 0.04
"""The chances that luck alone cuts a row in two, or makes one matter."""
BATCH = 10_000
USUAL_TURNS = 2000
"""A row is described by how its turns differ from so many of the match's first."""
MAX_ROWS, MAX_CUTS, MAX_CLAUSES, EXAMPLES = 8, 3, 3, 3
FEW = 8
"""With more stages than this, rows do not go by them."""
COMMON = 1 / 4
"""Of more than a few kinds of action, rows go only by those in this share of the partings."""
ANY_MOVE = "(move)"
LISTED = 5
"""The most values of a tag that a description lists."""
SETS_A_VALUE = 5
TELLING = 0.6
"""A clause is worth saying if it fits no more than this share of turns."""


@dataclass
class Share:
    """What some sets add to a mean over all of them."""

    sets: int = 0
    total: float = 0.0
    squares: float = 0.0

    def add(self, value: float) -> None:
        self.sets += 1
        self.total += value
        self.squares += value * value

    def stderr(self, sets: int, weight: float) -> float | None:
        """Each of the match's sets counts for ``weight`` independent ones."""
        if sets * weight <= 1:
            return None
        return math.sqrt(max(self.squares - self.total**2 / sets, 0) / sets / (sets * weight - 1))


@dataclass
class Way:
    """The partings of a row in which each bot took the same kind of action."""

    count: int = 0
    actions: tuple[set[str], set[str]] = field(default_factory=lambda: (set(), set()))
    extremes: list[tuple[float, int]] = field(default_factory=list)
    """The lowest and highest edges, with their sets."""

    def extend(self, found: Sequence[Parting]) -> None:
        self.count += len(found)
        own, other = zip(*(each.actions for each in found))
        self.actions = _bounded(self.actions[0].union(own)), _bounded(self.actions[1].union(other))
        self.extremes = sorted([*self.extremes, *((each.edge, each.set) for each in found)])
        del self.extremes[EXAMPLES:-EXAMPLES]


@dataclass
class Row:
    keys: tuple[str, ...] = ()
    """The tags that set it apart from other rows."""
    share: Share = field(default_factory=Share)
    ways: defaultdict[tuple[str, ...], Way] = field(default_factory=lambda: defaultdict(Way))
    values: dict[str, set[Any]] | None = None
    """Some values of each tag that all its turns have, the lowest and highest among them."""
    kinds: set[str] = field(default_factory=set)
    """Of the bots' actions. At a larger table there may be more than a way's two."""
    cut: "tuple[Cut, Row, Row] | None" = None

    def divide(self, found: list[Parting], level: float, weight: float, cuts: int) -> None:
        if cuts and (cut := best_cut(found, level, weight)):
            self.cut = cut, Row((*self.keys, cut.key)), Row((*self.keys, cut.key))
            for row, side in self._sides(found):
                row.divide(side, level, weight, cuts - 1)

    def extend(self, found: list[Parting]) -> None:
        if self.cut or not found:
            for row, side in self._sides(found):
                row.extend(side)
            return
        self.kinds.update(found[0].kinds)
        by_set, by_way = defaultdict[int, float](float), defaultdict(list)
        for each in found:
            by_set[each.set] += each.edge
            by_way[each.kinds[:2]].append(each)
        for edge in by_set.values():
            self.share.add(edge)
        for kinds, alike in by_way.items():
            self.ways[kinds].extend(alike)
        known = {key: set() for key in found[0].tags} if self.values is None else self.values
        seen = {key: known[key].union([each.tags.get(key) for each in found]) for key in known}
        self.values = {key: _bounded(values) for key, values in seen.items() if None not in values}

    def leaves(self) -> list["Row"]:
        return [leaf for row in self.cut[1:] for leaf in row.leaves()] if self.cut else [self]

    def usual_way(self) -> tuple[list[str], Way]:
        """Return the commoner way round, with each bot's action, or its kind if that varies.

        Any further kinds that other bots chose follow.
        """
        kinds, way = max(self.ways.items(), key=lambda each: each[1].count)
        actions = [min(own) if len(own) == 1 else kind for own, kind in zip(way.actions, kinds)]
        return [*actions, *sorted(self.kinds.difference(kinds))], way

    def examples(self, way: Way) -> list[int]:
        """Return the sets that lean furthest the way that the row does."""
        ranked = sorted(way.extremes, reverse=self.share.total > 0)
        return list(dict.fromkeys(number for _, number in ranked))[:EXAMPLES]

    def clauses(self, usual: list[Tags]) -> dict[str, set[Any] | None]:
        """Return the few tags that best tell its turns from usual ones. None is for "others"."""
        values = {key: each for key, each in (self.values or {}).items() if _is_brief(each)}
        chosen = {key: values.get(key) for key in self.keys}
        # A few sets have something in common by chance.
        values = {
            k: each for k, each in values.items() if self.share.sets >= SETS_A_VALUE * len(each)
        }
        while len(chosen) < MAX_CLAUSES:
            for key, each in chosen.items():
                usual = _fitting(usual, key, each) if each else usual
            shares = {key: _fitting_share(usual, key, each) for key, each in values.items()}
            key = min(shares, key=shares.__getitem__, default="")
            if shares.get(key, 1) > TELLING:
                break
            chosen[key] = values[key]
        return chosen

    def where(self, clauses: dict[str, set[Any] | None]) -> Tags:
        same = {key: each for key, each in (self.values or {}).items() if len(each) == 1}
        return {key: range_of(each) if each else "other" for key, each in (same | clauses).items()}

    def _sides(self, found: list[Parting]) -> Iterator[tuple["Row", list[Parting]]]:
        if self.cut:
            cut, inside, outside = self.cut
            yield inside, [each for each in found if cut.fits(each.tags)]
            yield outside, [each for each in found if not cut.fits(each.tags)]


class Differences:
    """Takes a match's sets. Each counts for ``weight`` independent ones: less if they repeat."""

    def __init__(self, game: Game, weight: float) -> None:
        self.sets = self.alike = 0
        self.level = Share()
        """The mean of all the bots, which is 0 in a zero-sum game."""
        self.usual: list[Tags] = []
        self._game, self._weight = game, weight
        self._batch: list[Parting] = []
        self._rows: dict[tuple[Tag | None, frozenset[str]], Row] = {}
        self._unplaced = Row()
        self._stage, self._stages, self._kinds = "", set[Tag | None](), set[str]()
        self._passings = 1

    def add(self, record: SetRecord) -> None:
        legs, found = record.legs, list(partings(self._game, record))
        self.sets += 1
        self.alike += not found
        self.level.add(sum([sum(leg.payoffs) for leg in legs]) / len(legs) / len(legs[0].seats))
        if len(self.usual) < USUAL_TURNS:
            self.usual += [
                tags_in((legs[0].info or {}).get(at, {}))
                | turn_tags(self._game, legs[0], state, seat)
                for state, seat, at in turns(self._game, legs[0])
            ]
        self._passings = max(self._passings, len(found))
        self._batch += found
        if len(self._batch) >= BATCH:
            self._count()

    def finish(self) -> tuple[list[tuple[Row, bool]], Row]:
        """Return the rows worth reading, with whether each matters; and the rest as one."""
        self._count()
        rows = [leaf for row in self._rows.values() for leaf in row.leaves()]
        judged = [(row, self._luck_chance(row.share) * len(rows) < ROW_LEVEL) for row in rows]
        judged.sort(key=lambda each: (not each[1], -abs(each[0].share.total)))
        rest = self._unplaced
        for row, _ in judged[MAX_ROWS:]:
            rest.share.sets += row.share.sets
            rest.share.total += row.share.total
            # Under full pairing one set can be in several of them, and this bounds its square.
            rest.share.squares += row.share.squares * self._passings
            rest.ways[()].extremes += row.usual_way()[1].extremes
        return judged[:MAX_ROWS], rest

    def _luck_chance(self, share: Share) -> float:
        """Between equal bots each edge is as likely as its opposite. Then this ratio's tails are
        about the normal's at most, however few and uneven the edges are (Efron, 1969)."""
        if share.sets * self._weight < MIN_SETS:
            return 1.0
        return luck_chance(share.total * math.sqrt(self._weight / (share.squares or 1)))

    def _count(self) -> None:
        self._unplaced.extend([each for each in self._batch if not each.kinds])
        found, self._batch = [each for each in self._batch if each.kinds], []
        if is_first := not self._rows:
            self._lay_out(found)
        batches = defaultdict(list)
        for each in found:
            if not self._kinds.issuperset(each.kinds):
                each = each._replace(kinds=tuple(map(self._known, each.kinds)))
            stage = each.tags.get(self._stage)
            is_staged = stage in self._stages and FORFEIT not in each.kinds
            batches[stage if is_staged else None, frozenset(each.kinds)].append(each)
        for key, batch in batches.items():
            row = self._rows.setdefault(key, Row(() if key[0] is None else (self._stage,)))
            if is_first:
                row.divide(batch, CUT_LEVEL / len(batches), self._weight, MAX_CUTS)
            row.extend(batch)

    def _lay_out(self, found: list[Parting]) -> None:
        self._stage = next((key for key in STAGES if any(key in e.tags for e in found)), "")
        self._stages = _if_few(each.get(self._stage) for each in self.usual)
        self._stages |= _if_few(each.tags.get(self._stage) for each in found if self._stages)
        kinds = Counter(kind for each in found for kind in each.kinds)
        self._kinds = _if_few(kinds) or {k for k in kinds if kinds[k] >= COMMON * len(found)}

    def _known(self, kind: str) -> str:
        return kind if kind in self._kinds or kind in (FORFEIT, RULING, UNRECORDED) else ANY_MOVE


def _if_few(values: Iterable[Any]) -> set[Any]:
    return distinct if len(distinct := set(values)) <= FEW else set()


def _bounded(values: set[Any]) -> set[Any]:
    """Return enough of the values to describe them all, or to show that they are too many."""
    if all(map(is_number, values)):
        return {min(values), max(values)}
    return set(sorted(values, key=is_number)[: LISTED + 1])


def _is_brief(values: set[Any]) -> bool:
    return len(set(map(is_number, values))) == 1 and len(values) <= LISTED


def _fitting(usual: list[Tags], key: str, values: set[Any]) -> list[Tags]:
    if not all(map(is_number, values)):
        return [tags for tags in usual if tags.get(key) in values]
    low, high = min(values), max(values)
    return [tags for tags in usual if is_number(own := tags.get(key)) and low <= own <= high]


def _fitting_share(usual: list[Tags], key: str, values: set[Any]) -> float:
    if all(map(is_number, values)):  # A range must tell more than that the tag is there.
        usual = [tags for tags in usual if key in tags] or usual
    return (len(_fitting(usual, key, values)) + 1) / (len(usual) + 1)
