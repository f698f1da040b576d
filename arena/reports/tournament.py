"""The report of a tournament."""

from itertools import groupby

from arena.reports.blocks import (
    Grid,
    Paragraph,
    Report,
    RunFacts,
    decimals,
    seed_clause,
    warning_lines,
)
from arena.reports.names import short_names, with_short_names
from protocol.tournaments import Row, TournamentSummary

COLUMN_GAP = 2
MAX_CROSSTABLE = 24
"""Bots. A larger table cannot be read on a screen."""
MAX_LISTED_MATCHES = 200


def tournament_headline(run: RunFacts, summary: TournamentSummary) -> str:
    """Return who leads, in a few words."""
    if not summary.matches:
        return "no matches"
    first = summary.standings[0]
    if summary.format == "gauntlet" and first.rank:
        return f"{first.name} {_rating(summary, first)[0]} {summary.rating_unit}"
    leaders = [row.name for row in summary.standings if row.rank == 1]
    leader = first.name if len(leaders) == 1 else f"{len(leaders)} bots"
    if run.status == "finished":
        return f"won by {leader}"
    return f"led by {leader} after {len(summary.matches)} of {summary.planned_matches} matches"


def tournament_report(run: RunFacts, summary: TournamentSummary, width: int) -> Report:
    heading = (
        f"Tournament {run.id}: {summary.name}, {summary.game}, {summary.format}, "
        f"{summary.games:,} games in {len(summary.matches):,} matches, {summary.seconds:.1f} s"
        f"{seed_clause(run)}"
    )
    short = short_names(row.name for row in summary.standings)
    report: Report = [[heading], _standings(summary, short)]
    if summary.matches:
        report += _crosstable(run, summary, short, width)
    if summary.format in ("swiss", "knockout") and len(summary.matches) <= MAX_LISTED_MATCHES:
        report += _rounds(summary, short)
    return [*report, [with_short_names(line, short) for line in _notes(run, summary)]]


def _rating(summary: TournamentSummary, row: Row) -> list[str]:
    if row.rating is None:
        return ["-", "-"]
    places = 0 if summary.rating_unit == "Elo" else decimals(row.margin)
    half = "-" if row.margin is None else f"{row.margin:.{places}f}"
    return [f"{row.rating:+z.{places}f}", half]


def _standings(summary: TournamentSummary, short: dict[str, str]) -> Grid:
    rows = summary.standings
    ratings = [_rating(summary, row) for row in rows]
    columns = {
        "#": [str(row.rank or "-") for row in rows],
        "bot": [short[row.name] for row in rows],
        summary.rating_unit: [rating for rating, _ in ratings],
        "± 95%": [half for _, half in ratings],
        "run-off": [str(row.runoff or "") for row in rows],
        "points": [f"{round(row.points, 2):g}" for row in rows],
        "games": [f"{row.games:,}" for row in rows],
        "forfeits": [f"{row.forfeits:,}" if row.forfeits else "" for row in rows],
        "note": [row.note for row in rows],
    }
    used = {header: cells for header, cells in columns.items() if any(cells)}
    align = "".join("l" if header in ("bot", "note") else "r" for header in used)
    return Grid(list(used), list(zip(*used.values())), align)


def _crosstable(
    run: RunFacts, summary: TournamentSummary, short: dict[str, str], width: int
) -> Report:
    """Return as many panels of columns as the width takes."""
    shown = [index for index, row in enumerate(summary.standings) if row.matches]
    if len(shown) > MAX_CROSSTABLE:
        return [
            [f"The crosstable is too large to show. `arena export {run.id} --format csv` has it."]
        ]
    numbers = [str(number) for number in range(1, len(shown) + 1)]
    labels, rows = [], []
    for number, index in zip(numbers, shown):
        cells = summary.crosstable[index]
        labels.append(f"{number:>{len(numbers[-1])}} {short[summary.standings[index].name]}")
        rows.append([_mean(summary, cell.mean) if (cell := cells[j]) else "·" for j in shown])
    each = COLUMN_GAP + max(len(cell) for row in rows for cell in row)
    step = max(1, (width - max(map(len, ["against", *labels])) - 1) // each)
    return [
        Grid(
            ["against", *numbers[start : start + step]],
            [[label, *row[start : start + step]] for label, row in zip(labels, rows)],
            "l" + "r" * len(numbers[start : start + step]),
        )
        for start in range(0, len(shown), step)
    ]


def _rounds(summary: TournamentSummary, short: dict[str, str]) -> list[Paragraph]:
    rounds = []
    for number, matches in groupby(summary.matches, key=lambda match: match.round):
        rounds.append([f"Round {number}"])
        for match in matches:
            best_first = sorted(zip(match.bots, match.means), key=lambda pair: -pair[1])
            scores = ", ".join(f"{short[name]} {_mean(summary, mean)}" for name, mean in best_first)
            rounds[-1].append(f"  {scores} (match {match.id})")
    return rounds


def _notes(run: RunFacts, summary: TournamentSummary) -> Paragraph:
    notes = [*warning_lines(summary.warnings), *summary.notes]
    if run.status == "running":
        notes.append(f"Still running: {summary.planned_matches:,} matches are planned.")
    elif run.status != "finished":
        cause = f"It failed: {run.error}" if run.error else "Stopped early."
        notes.append(f"{cause} `arena resume {run.id}` plays the rest.")
    return notes


def _mean(summary: TournamentSummary, mean: float) -> str:
    return f"{mean:.1%}" if summary.rating_unit == "Elo" else f"{mean:+z.3f}"
