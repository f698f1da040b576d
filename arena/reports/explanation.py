"""Why a bot won or lost: the fields of ``arena explain --json``, and their report."""

from collections.abc import Mapping, Sequence
from typing import Any

import msgspec
from msgspec import Struct

from arena.games.tags import Tag, Tags, either, is_number, range_of, tag_text
from arena.reports.document import Bar, Grid, Report
from arena.reports.render import MAX_ROWS, Reportable
from arena.reports.words import count, interval_cells, plus_minus
from arena.stats.explaining.differences import ANY_MOVE
from arena.stats.explaining.partings import FORFEIT, RULING, UNRECORDED
from arena.stats.intervals import reach
from protocol.records import Interval, Json

PREPOSITIONS = {"seat": "in", "round": "in", "move": "at"}
PHRASES = {FORFEIT: "forfeits", UNRECORDED: "plays on", ANY_MOVE: "plays some move"}


class Difference(Struct):
    """The sets in which the bots first parted in one way."""

    text: str
    where: Tags
    actions: list[str]
    """The first bot's and the second's, or their kinds."""
    sets: int
    worth: float
    """What they add to the first bot's mean."""
    stderr: float | None
    interval: Interval | None
    example: int
    examples: list[int] = []
    reversed: int = 0
    """In how many of the sets the bots had the actions the other way round."""
    matters: bool = False
    """Whether its worth is beyond luck, allowing for how many rows were looked at."""


class GroupResult(Struct):
    """One bot's games that have one value of a tag, or a range of its numbers."""

    bot: str
    value: Tag | None
    sets: int
    games: int
    mean: float
    stderr: float | None
    interval: Interval | None
    match: int
    example: int
    """The set of that match in which it did worst."""


class Explanation(Reportable, Struct, omit_defaults=True):
    """Its attributes are the fields of ``arena explain --json``."""

    id: int
    bots: list[str]
    unit: str
    sets: int
    tags: list[str]
    """What ``by`` can be, as far as the first sets show."""
    mean: float | None = None
    alike: int | None = None
    """How many sets the bots played alike."""
    differences: list[Difference] | None = None
    by: str | None = None
    depends_on_play: bool | None = None
    groups: list[GroupResult] | None = None

    def report(self) -> Report:
        report = Report(f"Run {self.id} explained", names=self.bots)
        (self._add_groups if self.by else self._add_differences)(report)
        return report

    def as_json(self) -> Json:
        fields: Json = msgspec.to_builtins(self, enc_hook=float)  # For numpy's numbers.
        return fields

    def _add_differences(self, report: Report) -> None:
        first, rows = self.bots[0], self.differences or []
        report.heading = (
            f"Match {self.id}: {first} has {plus_minus(self.mean or 0, None)} {self.unit}. "
            f"The bots played {self.alike:,} of {count(self.sets, 'set')} alike."
        )
        bars = [Bar(row.worth, row.interval) for row in rows]
        figures = [plus_minus(bar.value, reach(*bar)) for bar in bars]
        cells = [
            [
                row.text,
                f"{row.sets:,}",
                figure,
                "yes" * row.matters,
                str(row.example) * bool(row.examples),
            ]
            for row, figure in zip(rows, figures)
        ]
        headers = ["first difference", "sets", self.unit, "matters", "example"]
        drawn = [bar if row.examples else None for row, bar in zip(rows, bars)]
        examples = [row.example if row.examples else None for row in rows]
        grid = Grid(headers, cells, "lrrlr", drawn, 0, "Where the bots part", examples)
        report.tables = [grid] if self.alike != self.sets else []
        report.verdict = "No one difference is shown to matter: more deals may tell."
        for row, figure in reversed(list(zip(rows, figures))):
            if row.matters:
                what = f"What {'won' if row.worth > 0 else 'cost'} {first} most"
                report.verdict = f"{what}: {row.text}: {count(row.sets, 'set')}, {figure}."
        if not report.tables:
            report.verdict = "The bots never chose differently."
            return
        if any(row.matters and row.sets - 2 * row.reversed < 2 * row.sets**0.5 for row in rows):
            report.warnings.append(
                "A row that matters goes both ways round about equally often, as different random "
                "numbers do. Its worth may come from a later difference."
            )
        report.notes = [
            "A row has all that followed its difference, later ones too, and the rows add up to "
            "the mean. Margins are 95%, and whether a row matters allows for how many there are.",
            f"`arena replay {self.id} --set {rows[0].example}` shows an example. "
            f"`arena explain {self.id} --by KEY` splits the result by {', '.join(self.tags)}.",
        ]

    def _add_groups(self, report: Report) -> None:
        groups, is_match = self.groups or [], self.mean is not None
        whose = self.bots[0] if is_match else "each bot"
        report.heading = f"Run {self.id}: the results of {whose} by {self.by}."
        least = sorted(group.sets for group in groups)[-MAX_ROWS:][0]
        shown = [group for group in groups if group.sets >= least][:MAX_ROWS]
        bars = [Bar(each.mean, each.interval) for each in shown]
        cells = [
            [
                tag_text(each.value) if is_match else f"{each.bot}: {tag_text(each.value)}",
                f"{each.sets:,}",
                *interval_cells(each.mean, each.stderr, bar.interval),
                f"{each.example}" if is_match else f"{each.match} --set {each.example}",
            ]
            for each, bar in zip(shown, bars)
        ]
        headers = [self.by or "", "sets", self.unit, "std. error", "95% interval", "example"]
        examples = [each.example for each in shown if is_match]
        even = self.mean or 0.0
        report.tables = [Grid(headers, cells, "lrrrrr", bars, even, f"By {self.by}", examples)]
        if self.depends_on_play:
            report.warnings.append(
                f"{self.by} may depend on how the game went, so this split shows no cause."
            )
        if more := len(groups) - len(shown):
            report.notes.append(f"{count(more, 'smaller group')} more in --json.")
        if not is_match:
            report.notes.append("Bots may have met different opponents. Compare each with itself.")
        run, number = shown[0].match, shown[0].example
        report.notes.append(f"`arena replay {run} --set {number}` shows an example.")


def difference_text(
    phrases: Mapping[str, str],
    clauses: Mapping[str, set[Any] | None],
    bots: Sequence[str],
    actions: Sequence[str],
) -> str:
    """Return a difference in words, using a game's phrases.

    >>> difference_text({"fold": "folds"}, {"size": {3, 9}}, ["a", "b"], ["fold", "7"])
    'with size 3 to 9, a folds where b plays 7'
    """
    if RULING in actions:
        return "one leg is adjudicated before any move differs"
    known = {**PHRASES, **phrases}

    def did(action: str) -> str:
        verb, space, rest = action.partition(" ")
        return known.get(action) or known.get(verb, f"plays {verb}") + space + rest

    def clause(key: str, values: set[Any] | None) -> str:
        if values is None:
            return f"with any other {key}"
        wanted = {f"{key}={tag_text(value)}" for value in values}
        said = [words for name, words in known.items() if name in wanted]
        if len(said) < len(values) or (said[1:] and any(map(is_number, values))):
            return f"{PREPOSITIONS.get(key, 'with')} {key} {tag_text(range_of(values))}"
        return either([said[0], *(each.removeprefix("with ") for each in said[1:])])

    other = bots[1] if len(bots) == 2 else "another bot"
    instead = "picks another" if actions[0] == actions[1] else did(actions[1])
    choice = f"{bots[0]} {did(actions[0])} where {other} {instead}"
    choice += "".join(f" and another {did(action)}" for action in actions[2:])
    return ", ".join([*(clause(*each) for each in clauses.items()), choice])
