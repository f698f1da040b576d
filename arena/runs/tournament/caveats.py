"""Where a tournament's figures mean less than they seem to, and the sentences that say so."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations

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


def tiers(results: Sequence[FinishedMatch]) -> list[list[str]]:
    """Elo is finite only between bots that took points from each other, if by way of others."""
    return groups(
        (a, b) for result in results for a, b in permutations(result.means) if result.means[a] > 0
    )


def warnings(summary: TournamentSummary, results: Sequence[FinishedMatch]) -> Iterator[str]:
    """Yield which intervals are withheld and why, and then what is amiss with the matches."""
    if len(unlinked := linked_groups(results)) > 1:
        yield (
            f"No games link these groups of bots: {_listed_groups(unlinked)}. Ratings and ranks "
            "cannot be compared across them, so none has an interval. Play more rounds."
        )
    elif summary.rating_unit == "Elo":
        if len(swept := tiers(results)) > 1:
            yield (
                f"Between these groups of bots, one side won every game: {_listed_groups(swept)}. "
                "Such a gap in Elo has no bound, so only the group of an --anchor has intervals."
            )
        yield from _of_upsets(summary)
    if repeated := [result for result in results if result.repeats]:
        names = sorted({name for result in repeated for name in result.means})
        yield f"These bots repeated games, so their ratings have no interval: {listed(names)}."
    yield from _of_matches(results)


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
        for warning in result.summary.warnings:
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
