"""The report of a tournament."""

from dataclasses import replace
from itertools import groupby

from arena.reports.blocks import (
    Bar,
    Grid,
    Paragraph,
    Report,
    RunFacts,
    count,
    decimals,
    seed_clause,
    warning_lines,
)
from arena.reports.names import short_names, with_short_names
from arena.reports.page.content import NAME_WIDTH, CrossCell, Crosstable, Page, TableSection
from arena.reports.text_grid import GAP, TIGHT_GAP, natural_width
from protocol.tournaments import Cell, Row, TournamentSummary

MIN_NAME = 14
MAX_CROSSTABLE = 24
"""Bots. A larger table cannot be read on a screen."""
MAX_PAGE_CROSSTABLE = 32
"""A page's crosstable has only so many of the leaders."""
BRIEF_CROSSTABLE = 14
"""With more bots than this, its cells have a digit less."""
MAX_LISTED_MATCHES = 200
MAX_LISTED_BOTS = 100
MAX_LISTED_NOTES = 40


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
    short = _fitting_names(summary, width)
    report: Report = [[_heading(run, summary)], *_first_standings(run, summary, short)]
    if summary.matches:
        report += _crosstable(run, summary, short, width)
    notes = warning_lines(summary.warnings) + _notes(run, summary, MAX_LISTED_NOTES)
    return [*report, *_rounds(summary, short), [with_short_names(line, short) for line in notes]]


def tournament_page(run: RunFacts, summary: TournamentSummary) -> Page:
    short = short_names((row.name for row in summary.standings), NAME_WIDTH)
    verdict = with_short_names(tournament_headline(run, summary), short)
    is_name = summary.format == "gauntlet" and verdict.startswith(tuple(short.values()))
    return Page(
        summary.name,
        _heading(run, summary),
        f"{verdict if is_name else verdict[0].upper() + verdict[1:]}.",
        figures=_closeness(summary, short),
        warnings=[with_short_names(line, short) for line in summary.warnings],
        tables=[TableSection("Standings", _standings(summary, short))] if summary.standings else [],
        notes=[with_short_names(line, short) for line in _notes(run, summary)],
        crosstable=_page_crosstable(summary, short) if summary.matches else None,
        rounds=_rounds(summary, short),
    )


def _fitting_names(summary: TournamentSummary, width: int) -> dict[str, str]:
    """Return the bots' names, shorter than usual if the standings need the room."""
    names = [row.name for row in summary.standings]
    grid = _standings(summary, usual := short_names(names))
    excess = natural_width(grid, TIGHT_GAP) - width
    if excess <= 0:
        return usual
    return short_names(names, max(MIN_NAME, max(map(len, usual.values()), default=0) - excess))


def _closeness(summary: TournamentSummary, short: dict[str, str]) -> Paragraph:
    """Say so if the leader's rating is not clearly above the others', as a headline suggests."""
    ranked = [(row, bar) for row in summary.standings if row.rank and (bar := _bar(row))]
    if len(ranked) < 2 or summary.format == "gauntlet":
        return []
    (leader, (_, lead)), *others = ranked
    if lead is None:
        return []
    close = [row for row, (_, ends) in others if ends and ends[1] >= lead[0]]
    if not close:
        return []
    whose = short[close[0].name] if len(close) == 1 else f"{len(close):,} other bots"
    return [f"The intervals of {short[leader.name]} and {whose} overlap, so the lead may be luck."]


def _heading(run: RunFacts, summary: TournamentSummary) -> str:
    return (
        f"Tournament {run.id}: {summary.name}, {summary.game}, {summary.format}, "
        f"{summary.games:,} games in {count(len(summary.matches), 'match', 'es')}, "
        f"{summary.seconds:.1f} s"
        f"{seed_clause(run)}"
    )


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
    return Grid(list(used), list(zip(*used.values())), align, [_bar(row) for row in rows])


def _bar(row: Row) -> Bar | None:
    if row.rating is None:
        return None
    if row.margin is None:
        return Bar(row.rating, None)
    return Bar(row.rating, (row.rating - row.margin, row.rating + row.margin))


def _first_standings(run: RunFacts, summary: TournamentSummary, short: dict[str, str]) -> Report:
    grid = _standings(summary, short)
    if (more := len(grid.rows) - MAX_LISTED_BOTS) <= 0:
        return [grid]
    return [
        replace(grid, rows=grid.rows[:MAX_LISTED_BOTS]),
        [f"And {more:,} more. `arena export {run.id} --format html` has them all."],
    ]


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
    each = GAP + max(len(cell) for row in rows for cell in row)
    step = max(1, (width - max(map(len, ["against", *labels])) - 1) // each)
    return [
        Grid(
            ["against", *numbers[start : start + step]],
            [[label, *row[start : start + step]] for label, row in zip(labels, rows)],
            "l" + "r" * len(numbers[start : start + step]),
        )
        for start in range(0, len(shown), step)
    ]


def _page_crosstable(summary: TournamentSummary, short: dict[str, str]) -> Crosstable:
    played = [index for index, row in enumerate(summary.standings) if row.matches]
    shown, even = played[:MAX_PAGE_CROSSTABLE], 0.5 * (summary.rating_unit == "Elo")
    names = [short[summary.standings[index].name] for index in shown]
    rows = [[summary.crosstable[row][column] for column in shown] for row in shown]
    widest = max((abs(cell.mean - even) for row in rows for cell in row if cell), default=0)

    def described(cell: Cell | None, pair: str) -> CrossCell | None:
        if cell is None:
            return None
        is_clear = cell.margin is not None and abs(cell.mean - even) > cell.margin
        margin = "" if cell.margin is None else f" ± {_mean(summary, cell.margin).lstrip('+')}"
        return CrossCell(
            _mean(summary, cell.mean, brief=len(shown) > BRIEF_CROSSTABLE),
            f"{pair}: {_mean(summary, cell.mean)}{margin} in {cell.games:,} games",
            (cell.mean - even) / widest if is_clear else 0.0,
        )

    caption = (
        f"What each row's bot scored against each column's, in {summary.unit}. "
        f"A cell is coloured if its own 95% interval leaves out {'50%' if even else 0}."
    )
    if len(played) > len(shown):
        caption += f" These are the first {len(shown)} of {len(played):,} bots."
    cells = [
        [described(cell, f"{name} against {other}") for other, cell in zip(names, row)]
        for name, row in zip(names, rows)
    ]
    return Crosstable(caption, names, cells)


def _rounds(summary: TournamentSummary, short: dict[str, str]) -> list[Paragraph]:
    if summary.format not in ("swiss", "knockout") or len(summary.matches) > MAX_LISTED_MATCHES:
        return []
    rounds = []
    for number, matches in groupby(summary.matches, key=lambda match: match.round):
        rounds.append([f"Round {number}"])
        for match in matches:
            best_first = sorted(zip(match.bots, match.means), key=lambda pair: -pair[1])
            scores = ", ".join(f"{short[name]} {_mean(summary, mean)}" for name, mean in best_first)
            rounds[-1].append(f"  {scores} (match {match.id})")
    return rounds


def _notes(run: RunFacts, summary: TournamentSummary, most: int | None = None) -> Paragraph:
    notes = summary.notes[:]
    if most and len(notes) > most:
        # Withdrawals come first, and what holds for the whole tournament last.
        notes[most // 2 : -most // 2] = [f"({len(notes) - most:,} more notes are in --json.)"]
    if run.status == "running":
        notes.append(f"Still running: {summary.planned_matches:,} matches are planned.")
    elif run.status != "finished":
        cause = f"It failed: {run.error}" if run.error else "Stopped early."
        notes.append(f"{cause} `arena resume {run.id}` plays the rest.")
    return notes


def _mean(summary: TournamentSummary, mean: float, *, brief: bool = False) -> str:
    if summary.rating_unit == "Elo":
        return f"{mean:.0%}" if brief else f"{mean:.1%}"
    return f"{mean:z.2f}" if brief else f"{mean:+z.3f}"
