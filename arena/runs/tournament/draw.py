"""Who meets whom. The draw follows from the plan and the results alone, so it is never stored."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, islice

from arena.runs.tournament.plan import Tournament
from arena.stats.ratings import TIE_DIGITS

Matchup = tuple[str, ...]
"""The bots of one match, in the order of their names."""
Means = Mapping[str, float]
SEARCH_STEPS = 20_000


def matchup_of(names: Iterable[str]) -> Matchup:
    return tuple(sorted(names))


def match_points(means: Means, name: str) -> float:
    """Return the share of the other bots at its matchup that one beat. A tie is half."""
    gaps = [round(means[name] - mean, TIE_DIGITS) for other, mean in means.items() if other != name]
    return sum((gap > 0) + (gap == 0) / 2 for gap in gaps) / len(gaps)


class Draw:
    """A tournament's rounds, as far as the results so far decide them.

    ``withdrawn`` has the round in which a bot left, or 0 if it never started. Its matches of that
    round are void, whenever they were played, and its earlier ones stand.
    """

    def __init__(
        self,
        plan: Tournament,
        results: Mapping[Matchup, Means],
        withdrawn: Mapping[str, int],
        least: int,
    ) -> None:
        self.round = 0
        self.played: list[tuple[int, Matchup]] = []
        self.pending: list[Matchup] = []
        self.later = 0
        """How many matches the rounds not yet drawn should have."""
        self.points = dict.fromkeys(plan.entries, 0.0)
        self.byes: Counter[str] = Counter()
        """Rounds that a bot sat out, or whose match was void."""
        self.out: dict[str, int] = {}
        """The round in which a bot was knocked out."""
        self._plan, self._results, self._withdrawn = plan, results, withdrawn
        self._least = least
        """The fewest players that the game allows."""
        names = self._still_in(plan.entries)
        if plan.format == "swiss":
            self._swiss(names)
        elif plan.format == "knockout":
            self._knockout(names)
        elif plan.format == "gauntlet":
            field = [name for name in names if name not in plan.challengers]
            rivals = list(combinations(field, plan.seats - 1))
            self._play([(name, *rest) for name in plan.challengers for rest in rivals])
        else:
            self._play(list(combinations(names, plan.seats)))

    def _still_in(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if self._withdrawn.get(name, self.round + 1) > self.round]

    def _play(self, groups: Sequence[Sequence[str]]) -> list[Matchup]:
        """Begin a round, count its results so far, and return its matchups that are not void."""
        self.round += 1
        matchups = [matchup_of(group) for group in groups if self._still_in(group) == list(group)]
        for matchup in matchups:
            if (means := self._results.get(matchup)) is None:
                self.pending.append(matchup)
                continue
            self.played.append((self.round, matchup))
            for name in matchup:
                self.points[name] += match_points(means, name)
        return matchups

    def _give_byes(self, names: list[str], matchups: list[Matchup]) -> None:
        for name in set(self._still_in(names)).difference(*matchups):
            self.byes[name] += 1
            self.points[name] += 1

    def _swiss(self, names: list[str]) -> None:
        seats = self._plan.seats
        while self.round < self._plan.rounds and len(names) >= seats and not self.pending:
            order = sorted(names, key=lambda name: -round(self.points[name], TIE_DIGITS))
            due = sorted(order, key=lambda name: -self.byes[name])  # Lowest with the fewest, last.
            resting = due[len(order) - len(order) % seats :]
            met: set[Matchup] = {
                pair for _, matchup in self.played for pair in combinations(matchup, 2)
            }
            groups = swiss_matchups([name for name in order if name not in resting], seats, met)
            self._give_byes(names, self._play(groups))
            names = self._still_in(names)
        self.later = (self._plan.rounds - self.round) * (len(names) // seats)

    def _knockout(self, names: list[str]) -> None:
        seats = self._plan.seats
        left = len(names)
        while len(names) >= max(2, self._least) and not self.pending:
            count, drop = knockout_shape(len(names), seats)
            matchups = self._play(snake(names[-count * seats :], count))
            self._give_byes(names, matchups)
            left = len(names) - count * drop
            for matchup in matchups:
                if means := self._results.get(matchup):
                    # The sort is stable, so a tie goes to the better seed.
                    seeds = [name for name in names if name in matchup]
                    seeds.sort(key=lambda name: -round(means[name], TIE_DIGITS))
                    self.out |= dict.fromkeys(seeds[-drop:], self.round)
            names = [name for name in self._still_in(names) if name not in self.out]
        while self.pending and left > 1:
            count, drop = knockout_shape(left, seats)
            self.later += count
            left -= count * drop


def knockout_shape(bots: int, seats: int) -> tuple[int, int]:
    """Return a round's number of matchups, and how many bots each puts out.

    Half of a matchup goes out, until one matchup is left. Byes come first, as in a bracket.

    >>> [knockout_shape(bots, 2) for bots in (6, 4, 2)]
    [(2, 1), (2, 1), (1, 1)]
    """
    if bots <= seats:
        return 1, bots - 1
    target = seats
    while 2 * target < bots:
        target *= 2
    count = min(bots // seats, math.ceil((bots - target) / (seats // 2)))
    return count, min(seats // 2, (bots - seats) // count)


def snake(names: list[str], count: int) -> list[list[str]]:
    """Deal seeds to matchups back and forth, so that the best meets the worst.

    >>> snake(list("abcd"), 2)
    [['a', 'd'], ['b', 'c']]
    """
    matchups: list[list[str]] = [[] for _ in range(count)]
    for index, name in enumerate(names):
        lap, place = divmod(index, count)
        matchups[-1 - place if lap % 2 else place].append(name)
    return matchups


def swiss_matchups(order: list[str], seats: int, met: set[Matchup]) -> list[list[str]]:
    """Seat neighbours in the standings together, with no second meeting if a search finds how."""
    steps = iter(range(SEARCH_STEPS))

    def meetings(name: str, matchup: Sequence[str]) -> int:
        return sum(matchup_of((name, other)) in met for other in matchup)

    def unfilled(seated: list[str]) -> list[str]:
        return seated[len(seated) - len(seated) % seats :]

    def strangers(waiting: list[str], seated: list[str]) -> Iterator[list[str]]:
        """Yield seatings by backtracking. The best bot that is waiting opens each matchup."""
        if not waiting:
            yield seated
        matchup = unfilled(seated)
        for name, _ in zip(islice(waiting, None if matchup else 1), steps):
            if not meetings(name, matchup):
                yield from strangers([n for n in waiting if n != name], [*seated, name])

    if (seating := next(strangers(order, []), None)) is None:
        seating, waiting = [], list(order)
        while waiting:
            matchup = unfilled(seating)
            seating.append(min(waiting, key=lambda name: meetings(name, matchup)))
            waiting.remove(seating[-1])
    return [seating[start : start + seats] for start in range(0, len(seating), seats)]
