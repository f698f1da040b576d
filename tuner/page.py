"""A tuning run's page: its report, with intervals and curves drawn."""

from dataclasses import replace

from arena.reports.blocks import WARNING, Bar, Grid, RunFacts, interval_cells
from arena.reports.names import short_names
from arena.reports.page.content import Chart, Curve, Page, TableSection
from arena.spectate.mirror import thinned
from arena.stats.intervals import interval_of
from arena.stats.moments import Z95
from protocol.tuning import TuningStep, TuningSummary
from tuner.report import tuning_report

MAX_PATHS = 8
MAX_POINTS = 200


def tuning_page(run: RunFacts, summary: TuningSummary) -> Page:
    heading, parameters, lines = tuning_report(run, summary)
    assert isinstance(heading, list) and isinstance(parameters, Grid) and isinstance(lines, list)
    *notes, verdict = lines
    return Page(
        f"{summary.game}: tuning {short_names([summary.bot])[summary.bot]}",
        " ".join(heading),
        verdict,
        warnings=[line.removeprefix(WARNING) for line in notes if line.startswith(WARNING)],
        tables=[
            *_gain_table(summary),
            TableSection("Parameters", _with_effects(parameters, summary)),
        ],
        notes=[line for line in notes if not line.startswith(WARNING)],
    )


def _gain_table(summary: TuningSummary) -> list[TableSection]:
    if (gain := summary.gain) is None:
        return []
    bar = Bar(gain.mean, interval_of(gain))
    row = ["tuned", *interval_cells(gain.mean, gain.stderr, bar.interval)]
    grid = Grid(["values", summary.unit, "std. error", "95% interval"], [row], "lrrr", [bar])
    return [TableSection("The gain on fresh deals", grid)]


def _with_effects(parameters: Grid, summary: TuningSummary) -> Grid:
    bars = {
        each.name: Bar(each.mean, (each.mean - half, each.mean + half) if half else None)
        for each in summary.effects
        for half in [Z95 * each.stderr]
    }
    return replace(parameters, bars=[bars.get(name) for name, *_ in parameters.rows])


def tuning_charts(summary: TuningSummary, steps: list[TuningStep]) -> list[Chart]:
    gain = [_gain(summary)] if summary.curve else []
    return [*gain, _paths(summary, thinned(steps, MAX_POINTS))] if steps else gain


def _gain(summary: TuningSummary) -> Chart:
    points = [(0, 0.0, 0.0), *((p.games, p.mean, Z95 * p.stderr) for p in summary.curve)]
    games, means, _ = zip(*points)
    band = [(mean - half, mean + half) for _, mean, half in points]
    caption = (
        f"In {summary.unit}, with the 95% interval of each point taken alone. "
        "The verdict rests on fresh deals, and not on these."
    )
    curve = Curve("on the monitoring deals", games, means, band)
    return Chart("The gain over the start", caption, "games", [curve], [0])


def _paths(summary: TuningSummary, steps: list[TuningStep]) -> Chart:
    games = [0, *(step.games for step in steps)]
    paths = zip(summary.start, *(step.values for step in steps))
    curves = [
        Curve(name, games, [(value - low) / (high - low) for value in path])
        for name, low, high, path in zip(summary.names, summary.low, summary.high, paths)
    ]
    curves.sort(key=lambda curve: -abs(curve.ys[-1] - curve.ys[0]))
    caption = "Each value as a share of its range."
    if len(curves) > MAX_PATHS:
        caption += f" These {MAX_PATHS} of the {len(curves):,} moved furthest."
    return Chart("The parameters' paths", caption, "games", curves[:MAX_PATHS])
