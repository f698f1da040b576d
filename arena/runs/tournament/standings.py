"""Ranking the bots from the matches that count."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import permutations
from math import comb

from arena.games.base import Game
from arena.reports.words import count, identity
from arena.runs.tournament import caveats
from arena.runs.tournament.draw import Draw
from arena.runs.tournament.plan import Entry, Tournament
from arena.runs.tournament.record import FinishedMatch, TournamentRecord
from arena.stats import ratings
from arena.stats.intervals import known_bounds
from protocol.records import Interval
from protocol.tournaments import Cell, Played, Row, TournamentSummary


def summarise(
    record: TournamentRecord, draw: Draw, game: Game, seconds: float
) -> TournamentSummary:
    """Return the standings and the crosstable as they now stand."""
    plan = record.plan
    # A matchup that is drawn again would play the same games, so they are evidence only once.
    results = [
        record.results[matchup] for matchup in sorted({matchup for _, matchup in draw.played})
    ]
    in_elo = game.win_loss and plan.seats == 2
    bounds = known_bounds(game, plan.seats) if results else (0.0, 0.0)
    rows = _rows(record, draw, results)
    _rate(plan, rows, results, bounds, in_elo)
    if plan.format == "round-robin" and not in_elo and not draw.pending:
        for name, place in ratings.instant_runoff([result.means for result in results]).items():
            rows[name].runoff = place
    standings = _ranked(plan, draw, rows)
    # A learner is isolated unasked.
    apart = {bot.name for result in results for bot in result.summary.bots if bot.isolated}
    together = [plan.entries[x.name] for x in standings if x.matches and x.name not in apart]
    summary = TournamentSummary(
        name=plan.name,
        game=plan.match.game.name,
        format=plan.format,
        unit=game.unit,
        rating_unit="Elo" if in_elo else game.unit,
        round=draw.round,
        planned_matches=len(draw.played) + len(draw.pending) + draw.later,
        games=sum(result.summary.games for result in results),
        seconds=round(seconds, 3),
        standings=standings,
        crosstable=_crosstable([row.name for row in standings], results, bounds),
        matches=[
            Played(result.id, round_, list(matchup), list(result.means.values()))
            for round_, matchup in draw.played
            for result in [record.results[matchup]]
        ],
        notes=[f"Withdrawn: {row.withdrawn}" for row in standings if row.withdrawn]
        + notes(plan, game, standings, together),
    )
    summary.warnings += caveats.warnings(summary, results)
    return summary


def _rows(record: TournamentRecord, draw: Draw, results: list[FinishedMatch]) -> dict[str, Row]:
    rows = {name: Row(name, points=round(points, 6)) for name, points in draw.points.items()}
    for result in results:
        for bot in result.summary.bots:
            rows[bot.name].games += result.summary.games
            rows[bot.name].forfeits += bot.forfeits
            rows[bot.name].crashes += bot.crashes
            rows[bot.name].program = bot.program
    # A match of an earlier release has no such counts.
    bots = [bot for result in results for bot in result.summary.bots]
    for bot in bots if all(bot.wins is not None for bot in bots) else ():
        row = rows[bot.name]
        for key in ("wins", "draws", "losses"):
            setattr(row, key, (getattr(row, key) or 0) + getattr(bot, key))
    for _, matchup in draw.played:
        for name in matchup:
            rows[name].matches += 1
    for name, row in rows.items():
        if commit := record.plan.entries[name].bot.commit:
            row.commit = commit.short
        if name in record.withdrawn:
            row.note, row.withdrawn = "withdrawn", record.withdrawn[name].reason
        elif name in draw.out:
            row.note = f"out in round {draw.out[name]}"
        elif name in record.plan.challengers:
            row.note = "challenger"
        elif byes := draw.byes[name]:
            row.note = count(byes, "bye")
    return rows


def _rate(
    plan: Tournament,
    rows: dict[str, Row],
    results: list[FinishedMatch],
    bounds: Interval,
    in_elo: bool,
) -> None:
    """Fill in the ratings, with a margin wherever the games can bear one."""
    samples: defaultdict[str, list[ratings.Sample]] = defaultdict(list)
    for result in results:
        for name, sample in result.samples.items():
            samples[name].append(sample)
    for name, own in samples.items():
        row = rows[name]
        row.rating, row.margin = ratings.average(own, bounds)
        row.mean = row.rating
    is_linked = len(caveats.linked_groups(results)) == 1
    measured = set(samples if is_linked else ())
    if in_elo and results:
        anchor = plan.anchor if plan.anchor and plan.anchor[0] in samples else None
        pairs = {(a, b): result.samples[a] for result in results for a, b in [list(result.samples)]}
        estimates = ratings.bradley_terry(pairs, results[0].summary.games, anchor)
        for name, estimate in estimates.items():
            rows[name].rating, rows[name].margin = estimate
        if len(tiers := caveats.tiers(results)) > 1:
            measured &= {name for tier in tiers if anchor and anchor[0] in tier for name in tier}
    elif is_linked and not plan.challengers and len(results) < comb(len(samples), plan.seats):
        for name, (mean, half) in ratings.against_field([x.samples for x in results]).items():
            row = rows[name]
            row.rating, row.margin = mean, row.margin and max(row.margin, half or 0.0)
    measured -= {name for result in results if result.repeats for name in result.samples}
    adjusted = (bot for x in results for bot in x.summary.bots if bot.adjusted_mean is not None)
    measured -= {bot.name for bot in adjusted if bot.interval and not bot.adjusted_interval}
    for name in samples.keys() - measured:
        rows[name].margin = None


def _ranked(plan: Tournament, draw: Draw, rows: dict[str, Row]) -> list[Row]:
    opposition = dict.fromkeys(rows, 0.0)
    for _, matchup in draw.played:
        for name, other in permutations(matchup, 2):
            opposition[name] += draw.points[other]

    def merit(row: Row) -> tuple[float, ...]:
        field = bool(plan.challengers) and row.name not in plan.challengers
        lead: tuple[float, ...] = ()
        if plan.format == "swiss":
            lead = (row.points, opposition[row.name])  # The tie-break is Buchholz's.
        elif plan.format == "knockout":
            lead = (draw.out.get(row.name, draw.round + 1), row.points)
        return not field, *lead

    def competes(row: Row) -> bool:
        return row.name in (plan.challengers or rows) and bool(row.matches or row.points)

    return ranked(rows.values(), merit, competes)


def ranked(
    rows: Iterable[Row], merit: Callable[[Row], tuple[float, ...]], competes: Callable[[Row], bool]
) -> list[Row]:
    """Return the rows in order of merit and then rating, with ranks for those that compete."""

    def key(row: Row) -> tuple[float, ...]:
        keys = (not row.withdrawn, *merit(row), row.rating is not None, row.rating or 0.0)
        return tuple(round(each, ratings.TIE_DIGITS) for each in keys)

    standings = sorted(rows, key=key, reverse=True)
    firsts: dict[tuple[float, ...], int] = {}
    for place, row in enumerate(standings, start=1):
        if competes(row) and not row.withdrawn:
            row.rank = firsts.setdefault(key(row), place)
    return standings


def _crosstable(
    names: list[str], results: list[FinishedMatch], bounds: Interval
) -> list[list[Cell | None]]:
    shared: defaultdict[tuple[str, str], list[ratings.Sample]] = defaultdict(list)
    for result in results:
        for name, other in permutations(result.samples, 2):
            shared[name, other].append(result.samples[name])
    cells = {
        pair: Cell(*ratings.average(samples, bounds), games=len(samples) * results[0].summary.games)
        for pair, samples in shared.items()
    }
    for result in results:
        for pair in permutations(result.samples, 2) if result.repeats else ():
            cells[pair].margin = None
    return [[cells.get((name, other)) for other in names] for name in names]


def notes(
    plan: Tournament, game: Game, standings: list[Row], together: Iterable[Entry]
) -> list[str]:
    """Return what every format says. ``together`` are bots that may have played all their legs."""
    said = list(filter(None, (identity(row.name, row.program, row.commit) for row in standings)))
    if plan.anchor:
        name, elo = plan.anchor
        said.insert(
            0,
            f"{name} is fixed at {elo:g}, and each interval is for the distance from it."
            if any(row.name == name and row.games for row in standings)
            else f"The anchor {name} has no games, so the ratings average 0.",
        )
    if plan.match.luck_adjust:
        said.append("All figures are luck-adjusted.")
    exposed = {x.name: x for x in together if game.hidden and not (x.isolate or x.stateless)}
    if exposed:
        names = caveats.listed(list(exposed))
        said.append(f"Legs were not isolated for {names}, who could remember cards.")
    return said
