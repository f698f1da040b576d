"""A tournament's result, for people and as JSON."""

from itertools import groupby

import click
import msgspec

from arena.cli.output import decimals, line_width, print_json, print_table
from protocol.errors import ArenaError, printable
from protocol.messages import Detail
from protocol.records import Run
from protocol.tournaments import Row, TournamentSummary

NAME_WIDTH = 24
COLUMN_GAP = 3


def summary_of(run: Run) -> TournamentSummary:
    if not run.summary:
        raise ArenaError(f"tournament {run.id} has no standings yet.")
    return msgspec.convert(run.summary, TournamentSummary)


def headline(run: Run) -> str:
    """Return who leads, in a few words."""
    if not run.summary or not (summary := summary_of(run)).matches:
        return "no matches"
    first = summary.standings[0]
    if summary.format == "gauntlet" and first.rank:
        return f"{first.name} {_rating(summary, first)[0]} {summary.rating_unit}"
    leaders = [row.name for row in summary.standings if row.rank == 1]
    leader = first.name if len(leaders) == 1 else f"{len(leaders)} bots"
    if run.status == "finished":
        return f"won by {leader}"
    return f"led by {leader} after {len(summary.matches)} of {summary.planned_matches} matches"


def report(detail: Detail, as_json: bool) -> None:
    run, seed = detail.run, (detail.recipe or {}).get("seed")
    if as_json:
        error = {} if run.error is None else {"error": run.error}
        print_json({"id": run.id, **run.summary, "seed": seed, "status": run.status, **error})
        return
    summary = summary_of(run)
    click.echo(
        f"Tournament {run.id}: {printable(summary.name)}, {summary.game}, {summary.format}, "
        f"{summary.games:,} games in {len(summary.matches):,} matches, {summary.seconds:.1f} s"
        + ("" if seed is None else f", seed {printable(seed)}")
    )
    click.echo()
    _print_standings(summary)
    if summary.matches:
        _print_crosstable(summary)
        if summary.format in ("swiss", "knockout"):
            _print_rounds(summary)
    notes = list(summary.notes)
    if run.status == "running":
        notes.append(f"Still running: {summary.planned_matches:,} matches are planned.")
    elif run.status != "finished":
        cause = f"It failed: {run.error}" if run.error else "Stopped early."
        notes.append(f"{cause} `arena resume {run.id}` plays the rest.")
    if notes:
        click.echo()
    for line in notes:
        click.echo(printable(line, 1000))


def _rating(summary: TournamentSummary, row: Row) -> list[str]:
    if row.rating is None:
        return ["-", "-"]
    places = 0 if summary.rating_unit == "Elo" else decimals(row.margin)
    half = "-" if row.margin is None else f"{row.margin:.{places}f}"
    return [f"{row.rating:+z.{places}f}", half]


def _print_standings(summary: TournamentSummary) -> None:
    rows = summary.standings
    ratings = [_rating(summary, row) for row in rows]
    columns = {
        "#": [str(row.rank or "-") for row in rows],
        "bot": [row.name for row in rows],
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
    print_table(list(used), list(zip(*used.values())), align=align)


def _print_crosstable(summary: TournamentSummary) -> None:
    """Print as many panels of columns as the terminal's width takes."""
    shown = [index for index, row in enumerate(summary.standings) if row.matches]
    labels, rows = [], []
    for number, index in enumerate(shown, start=1):
        name, cells = summary.standings[index].name, summary.crosstable[index]
        short = name if len(name) <= NAME_WIDTH else name[: NAME_WIDTH - 1] + "…"
        labels.append(f"{number:>{len(str(len(shown)))}} {short}")
        rows.append([_mean(summary, cell.mean) if (cell := cells[j]) else "·" for j in shown])
    each = COLUMN_GAP + max(len(cell) for row in rows for cell in row)
    step = max(1, (line_width() - max(map(len, labels))) // each)
    for start in range(0, len(shown), step):
        numbers = [str(number) for number in range(1, len(shown) + 1)][start : start + step]
        click.echo()
        print_table(
            ["against", *numbers],
            [[label, *row[start : start + step]] for label, row in zip(labels, rows)],
            align="l" + "r" * len(numbers),
        )


def _print_rounds(summary: TournamentSummary) -> None:
    for number, matches in groupby(summary.matches, key=lambda match: match.round):
        click.echo(f"\nRound {number}")
        for match in matches:
            best_first = sorted(zip(match.bots, match.means), key=lambda pair: -pair[1])
            scores = ", ".join(f"{name} {_mean(summary, mean)}" for name, mean in best_first)
            click.echo(printable(f"  {scores} (match {match.id})", 1000))


def _mean(summary: TournamentSummary, mean: float) -> str:
    return f"{mean:.1%}" if summary.rating_unit == "Elo" else f"{mean:+z.3f}"
