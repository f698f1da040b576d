"""The report of a tournament."""

from itertools import accumulate, groupby

from arena.reports.document import (
    Bar,
    Chart,
    CrossCell,
    Crosstable,
    Curve,
    Grid,
    Paragraph,
    Report,
    RunFacts,
)
from arena.reports.words import count, decimals, seed_clause
from protocol.tournaments import Cell, League, LeagueVersion, Row, TournamentSummary

MAX_CROSSTABLE = 32
"""The crosstable has only so many of the leaders."""
MAX_LISTED_MATCHES = 200
MAX_CURVES = 8


def tournament_headline(run: RunFacts, summary: TournamentSummary) -> str:
    """Return who leads, in a few words."""
    if not summary.matches:
        return "no matches"
    first = summary.standings[0]
    if summary.format == "gauntlet" and first.rank:
        return f"{first.name} {_rating(summary, first)[0]} {summary.rating_unit}"
    leaders = [row.name for row in summary.standings if row.rank == 1]
    leader = first.name if len(leaders) == 1 else f"{len(leaders)} bots"
    if summary.league and (best := summary.league.best):
        best = first.name if best.startswith(f"{first.name}@") and summary.standings[1:] else best
        return f"{best} is the best, with 95% confidence"
    if summary.league:
        return f"led by {leader} after {summary.games:,} games"
    if run.status == "finished":
        return f"won by {leader}"
    return f"led by {leader} after {len(summary.matches)} of {summary.planned_matches} matches"


def tournament_report(run: RunFacts, summary: TournamentSummary) -> Report:
    names, verdict = [row.name for row in summary.standings], tournament_headline(run, summary)
    league = summary.league
    if verdict.startswith(("won by ", "led by ", "no matches")):
        verdict = verdict[0].upper() + verdict[1:]
    heading = (
        f"Tournament {run.id}: {summary.name}, {run.game_title}, {summary.format}, "
        f"{summary.games:,} games in {count(summary.played_matches, 'match', 'es')}, "
        f"{summary.seconds:.1f} s{seed_clause(run.seed)}"
    )
    return Report(
        summary.name,
        heading,
        f"{verdict}.",
        figures=_closeness(summary),
        warnings=summary.warnings,
        tables=[_standings(summary), *_versions(summary)] if names else [],
        notes=summary.notes + _status(run, summary),
        crosstable=_crosstable(summary) if summary.matches else None,
        rounds=_rounds(summary),
        run=run.id,
        charts=[_ratings_chart(summary, league)] if league else _means_chart(summary),
        progress=min(1, summary.games / max(league.planned_games, 1))
        if league
        else len(summary.matches) / max(summary.planned_matches, 1),
        names=names,
    )


def _closeness(summary: TournamentSummary) -> Paragraph:
    """Say so if the leader's rating is not clearly above the others', as a headline suggests."""
    if summary.league:
        return []  # Its chances say so better.
    ranked = [(row, bar) for row in summary.standings if row.rank and (bar := _bar(row))]
    if len(ranked) < 2 or summary.format == "gauntlet":
        return []
    (leader, (_, lead)), *others = ranked
    if lead is None:
        return []
    close = [row for row, (_, ends) in others if ends and ends[1] >= lead[0]]
    if not close:
        return []
    whose = close[0].name if len(close) == 1 else f"{len(close):,} other bots"
    return [f"The intervals of {leader.name} and {whose} overlap, so the lead may be luck."]


def _rating(summary: TournamentSummary, row: Row | LeagueVersion) -> list[str]:
    if row.rating is None:
        return ["-", "-"]
    places = 0 if summary.rating_unit == "Elo" else decimals(row.margin)
    half = "-" if row.margin is None else f"{row.margin:.{places}f}"
    return [f"{row.rating:+z.{places}f}", half]


def _standings(summary: TournamentSummary) -> Grid:
    rows = summary.standings
    ratings = [_rating(summary, row) for row in rows]
    columns = {
        "#": [str(row.rank or "-") for row in rows],
        "bot": [row.name for row in rows],
        summary.rating_unit: [rating for rating, _ in ratings],
        "± 95%": [half for _, half in ratings],
        "run-off": [str(row.runoff or "") for row in rows],
        "chance best": [_chance(row.chance) for row in rows],
        "points": ["" if summary.league else f"{round(row.points, 2):g}" for row in rows],
        "games": [f"{row.games:,}" for row in rows],
        "won-drawn-lost": [
            "" if row.wins is None else f"{row.wins}-{row.draws}-{row.losses}" for row in rows
        ],
        "forfeits": [f"{row.forfeits:,}" if row.forfeits else "" for row in rows],
        "crashes": [f"{row.crashes:,}" if row.crashes else "" for row in rows],
        "note": [row.note for row in rows],
    }
    used = {header: cells for header, cells in columns.items() if any(cells)}
    align = "".join("l" if header in ("bot", "note") else "r" for header in used)
    return Grid(list(used), list(zip(*used.values())), align, [_bar(row) for row in rows])


def _chance(chance: float | None) -> str:
    if chance is None:
        return ""
    return "<1%" if chance < 0.01 else ">99%" if chance > 0.99 else f"{chance:.0%}"


def _versions(summary: TournamentSummary) -> list[Grid]:
    """Return the versions of each entrant that has had several, or a fault."""
    everyone = summary.league.versions if summary.league else []
    listed = {each.name for each in everyone if each.state != "playing" or each.forfeits}
    versions = sorted((x for x in everyone if x.name in listed), key=lambda x: (x.name, -x.number))
    return [versions_grid(summary, versions)] if versions else []


def versions_grid(summary: TournamentSummary, versions: list[LeagueVersion]) -> Grid:
    rows = [
        [
            *(each.label, each.digest[:8], each.state, *_rating(summary, each), f"{each.games:,}"),
            ", ".join(f"{times:,} {reason}" for reason, times in each.forfeits.items()),
        ]
        for each in versions
    ]
    headers = ["bot", "version", "state", summary.rating_unit, "± 95%", "games", "forfeits"]
    return Grid(headers, rows, "lllrrr", title="Versions")


def _ratings_chart(summary: TournamentSummary, league: League) -> Chart:
    """A line follows an entrant from version to version."""
    curves: list[Curve] = []
    for row in summary.standings[:MAX_CURVES]:
        points: dict[int, float] = {}
        for version in (each for each in league.versions if each.name == row.name):
            if version.history and version.state != "failed":
                points = {x: y for x, y in points.items() if x < version.history[0][0]}
                points |= dict(version.history)
            if version.digest == row.version:
                break
        if points:
            curves.append(Curve(row.name, list(points), list(points.values()), colour=len(curves)))
    caption = f"Of the leaders, in {summary.rating_unit}, over the league's games."
    return Chart("Ratings over time", caption, curves)


def _means_chart(summary: TournamentSummary) -> list[Chart]:
    """Other formats keep no earlier ratings, but a payoff's rating is this mean."""
    curves, games = [], summary.games / max(len(summary.matches), 1)
    for row in summary.standings[:MAX_CURVES]:
        own = {n * games: x for n, x in enumerate(summary.matches, 1) if row.name in x.bots}
        totals = enumerate(accumulate(x.means[x.bots.index(row.name)] for x in own.values()), 1)
        curves.append(Curve(row.name, list(own), [total / n for n, total in totals]))
    caption = f"Each leader's mean over its matches so far, in {summary.unit}."
    return [Chart("Results over time", caption, curves)] if summary.matches[1:] else []


def _bar(row: Row) -> Bar | None:
    return None if row.rating is None else Bar.around(row.rating, row.margin)


def _crosstable(summary: TournamentSummary) -> Crosstable:
    played = [index for index, row in enumerate(summary.standings) if row.matches]
    shown = [index for index in played if index < len(summary.crosstable)][:MAX_CROSSTABLE]
    even = 0.5 * (summary.rating_unit == "Elo")
    names = [summary.standings[index].name for index in shown]
    rows = [[summary.crosstable[row][column] for column in shown] for row in shown]
    widest = max((abs(cell.mean - even) for row in rows for cell in row if cell), default=0)

    def described(cell: Cell | None) -> CrossCell | None:
        if cell is None:
            return None
        is_clear = cell.margin is not None and abs(cell.mean - even) > cell.margin
        margin = "" if cell.margin is None else f" ± {_mean(summary, cell.margin).lstrip('+')}"
        return CrossCell(
            _mean(summary, cell.mean),
            _mean(summary, cell.mean, brief=True),
            f"{_mean(summary, cell.mean)}{margin} in {cell.games:,} games",
            (cell.mean - even) / widest if is_clear else 0.0,
        )

    caption = (
        f"What each row's bot scored against each column's, in {summary.unit}. "
        f"A cell is coloured if its own 95% interval leaves out {'50%' if even else 0}."
    )
    if len(played) > len(shown):
        caption += f" These are the first {len(shown)} of {len(played):,} bots."
    return Crosstable(caption, names, [list(map(described, row)) for row in rows])


def _rounds(summary: TournamentSummary) -> list[Paragraph]:
    if summary.format not in ("swiss", "knockout") or len(summary.matches) > MAX_LISTED_MATCHES:
        return []
    rounds = []
    for number, matches in groupby(summary.matches, key=lambda match: match.round):
        rounds.append([f"Round {number}"])
        for match in matches:
            best_first = sorted(zip(match.bots, match.means), key=lambda pair: -pair[1])
            scores = ", ".join(f"{name} {_mean(summary, mean)}" for name, mean in best_first)
            rounds[-1].append(f"  {scores} (match {match.id})")
    return rounds


def _status(run: RunFacts, summary: TournamentSummary) -> Paragraph:
    if run.status == "running" and summary.league:
        return ["Still running."]
    if run.status == "running":
        return [f"Still running: {summary.planned_matches:,} matches are planned."]
    cause = f"It failed: {run.error}" if run.error else "Stopped early."
    return [] if run.status == "finished" else [f"{cause} `arena resume {run.id}` plays the rest."]


def _mean(summary: TournamentSummary, mean: float, *, brief: bool = False) -> str:
    if summary.rating_unit == "Elo":
        return f"{mean:.0%}" if brief else f"{mean:.1%}"
    return f"{mean:z.2f}" if brief else f"{mean:+z.3f}"
