"""Where a tournament's figures mean less than they seem to, and the sentences that say so."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, permutations

from arena.runs.tournament.record import FinishedMatch
from arena.stats.ratings import groups
from protocol.tournaments import TournamentSummary

LISTED = 5
"""How many names, matches or warnings of matches are listed before the rest are only counted."""
CLEAR_MARGINS = 2
"""A crosstable has many cells, so one is believed against the ratings only by so many margins."""


def linked_groups(results: Sequence[FinishedMatch]) -> list[list[str]]:
    """Return the bots in groups that no match joins."""
    return groups(pair for result in results for pair in permutations(result.means, 2))


def warnings(summary: TournamentSummary, results: Sequence[FinishedMatch]) -> Iterator[str]:
    """Yield what is amiss with the ratings, and then with the matches behind them."""
    if len(unlinked := linked_groups(results)) > 1:
        yield (
            f"No games link these groups of bots: {_listed_groups(unlinked)}. Ratings and ranks "
            "cannot be compared across them, so none has an interval. Play more rounds."
        )
    elif summary.rating_unit == "Elo":
        yield from _of_sweeps(results)
    elif summary.format != "gauntlet" and not _all_met(results):
        yield (
            "The bots did not all meet the same opponents, so a mean also shows how hard a bot's "
            "draw was. Only a whole round robin makes the means comparable."
        )
    if len(unlinked) == 1 and summary.rating_unit == "Elo":
        yield from _of_upsets(summary)
    if repeated := [result for result in results if result.repeats]:
        names = sorted({name for result in repeated for name in result.means})
        yield f"These bots repeated games, so their ratings have no interval: {listed(names)}."
    yield from _of_matches(results)


def _all_met(results: Sequence[FinishedMatch]) -> bool:
    pairs = {pair for result in results for pair in combinations(result.means, 2)}
    bots = len({name for pair in pairs for name in pair})
    return len(pairs) == bots * (bots - 1) // 2


def _of_sweeps(results: Sequence[FinishedMatch]) -> Iterator[str]:
    """Elo is finite only between bots that took points from each other, if by way of others."""
    tiers = groups(
        (name, other)
        for result in results
        for name, other in permutations(result.means)
        if result.means[name] > 0
    )
    if len(tiers) > 1:
        yield (
            f"Between these groups of bots, one side won every game: {_listed_groups(tiers)}. The "
            "gaps in Elo between them may be far larger than the ratings and intervals show."
        )


def _of_upsets(summary: TournamentSummary) -> Iterator[str]:
    upsets = [
        f"{row.name} beats {other.name}"
        for row, cells in zip(summary.standings, summary.crosstable)
        for other, cell in zip(summary.standings, cells)
        if cell and cell.margin and cell.mean - CLEAR_MARGINS * cell.margin > 0.5
        if (row.rating or 0.0) <= (other.rating or 0.0)
    ]
    if upsets:
        yield (
            "One rating for each bot does not fit these results, so read the crosstable. Though "
            f"rated no higher, {listed(upsets)}."
        )


def _of_matches(results: Sequence[FinishedMatch]) -> Iterator[str]:
    """Yield each warning of the matches once, with those that it is about unless that is all."""
    about: defaultdict[str, list[str]] = defaultdict(list)
    for result in results:
        for warning in result.warnings:
            about[warning].append(" v ".join(result.means))
    for warning, matches in list(about.items())[:LISTED]:
        yield warning if len(matches) == len(results) else f"In {listed(matches)}: {warning}"
    if (more := len(about) - LISTED) > 0:
        yield f"The matches have {more:,} more warnings, which their own results show."


def listed(items: Sequence[str], separator: str = ", ") -> str:
    more = len(items) - LISTED
    return separator.join(items[:LISTED]) + (f" and {more:,} more" if more > 0 else "")


def _listed_groups(found: list[list[str]]) -> str:
    return listed([f"({listed(group)})" for group in found])
