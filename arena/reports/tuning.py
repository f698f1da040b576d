"""The report of a tuning run."""

import math

from arena.reports.document import Bar, Chart, Curve, Grid, Report, RunFacts
from arena.reports.words import count, decimals, interval_cells, plus_minus, seed_clause
from arena.stats.intervals import reach
from arena.stats.moments import Z95
from protocol.errors import printable
from protocol.tuning import CurvePoint, Effect, TuningStep, TuningSummary

ROWS = 20
MAX_PATHS = 8
CHOICE_WIDTH = 20
POOL_NAMES = {"self": "itself", "start": "its start"}


def tuning_headline(summary: TuningSummary) -> str:
    """Return the gain, or the progress, in a few words."""
    if (gain := summary.gain) is None:
        return _so_far(summary)
    return f"gain {plus_minus(gain.mean, reach(gain.mean, gain.interval))} {summary.unit}"


def games_of_phase(summary: TuningSummary) -> tuple[int, int]:
    """Return the games played and planned in tuning, or once that is over in the final test."""
    if summary.phase == "tuning":
        return summary.games, summary.budget
    return summary.test_games, summary.test_budget


def tuning_report(run: RunFacts, summary: TuningSummary) -> Report:
    opponents = ", ".join(POOL_NAMES.get(each, each) for each in summary.opponents)
    heading = (
        f"Tuning run {run.id}: {summary.bot} in {run.game_title} against {opponents}, "
        f"by {summary.optimizer}. {summary.games:,} games in {summary.iterations:,} iterations, "
        f"{summary.seconds:.1f} s{seed_clause(run.seed)}"
    )
    done, total = games_of_phase(summary)
    return Report(
        f"{run.game_title}: tuning {summary.bot}",
        heading,
        _verdict(run, summary),
        warnings=summary.warnings,
        tables=[*_gain(summary), _parameters(summary)],
        notes=_notes(run, summary),
        run=run.id,
        progress=done / max(total, 1),
        names=[summary.bot, *summary.opponents],
    )


def gain_chart(summary: TuningSummary) -> Chart:
    points = [CurvePoint(0, 0.0, 0.0), *summary.curve]
    games, means = [point.games for point in points], [point.mean for point in points]
    band = [Bar.around(point.mean, Z95 * point.stderr).interval for point in points]
    caption = (
        f"In {summary.unit}, with the 95% interval of each point taken alone. "
        "The verdict rests on fresh deals, and not on these."
    )
    curve = Curve("on the monitoring deals", games, means, band)
    return Chart("The gain over the start", caption, [curve], [0])


def paths_chart(summary: TuningSummary, steps: list[TuningStep]) -> Chart:
    moved, caption = by_distance(summary), "Each value as a share of its range."
    if len(moved) > MAX_PATHS:
        caption += f" These {MAX_PATHS} of the {len(moved):,} moved furthest."
    paths = [path_of(summary, steps, index) for index in moved[:MAX_PATHS]]
    return Chart("The parameters' paths", caption, paths)


def path_of(summary: TuningSummary, steps: list[TuningStep], index: int) -> Curve:
    """Return where a parameter has been, as a share of its range."""
    shares = _shares(summary, index, [step.values[index] for step in steps])
    return Curve(summary.names[index], [0, *(step.games for step in steps)], shares, colour=index)


def by_distance(summary: TuningSummary) -> list[int]:
    """Return the parameters' indexes, from the one that moved furthest in its range."""
    ends = (_shares(summary, index, [now]) for index, now in enumerate(summary.numbers()))
    moved = [abs(now - start) for start, now in ends]
    return sorted(range(len(moved)), key=lambda index: -moved[index])


def _shares(summary: TuningSummary, index: int, later: list[float]) -> list[float]:
    """Return a parameter's start and later values as shares of its range, on its own scale."""
    numbers = [summary.low[index], summary.high[index], summary.start[index], *later]
    is_log = summary.names[index] in summary.logarithmic and min(numbers) > 0
    low, high, *values = map(math.log, numbers) if is_log else numbers
    return [(value - low) / (high - low or 1) for value in values]


def _verdict(run: RunFacts, summary: TuningSummary) -> str:
    if summary.gain is not None:
        return summary.verdict
    if run.status == "running" and summary.phase == "testing":
        return f"Testing the tuned parameters on fresh deals: {_so_far(summary)} so far."
    if run.status == "running":
        return f"Still running: {_so_far(summary)} so far."
    return f"These values are untested. `arena resume {run.id}` finishes the run."


def _gain(summary: TuningSummary) -> list[Grid]:
    if (gain := summary.gain) is None:
        return []
    bar = Bar(gain.mean, gain.interval)
    row = ["tuned", *interval_cells(gain.mean, gain.stderr, bar.interval)]
    headers = ["values", summary.unit, "std. error", "95% interval"]
    return [Grid(headers, [row], "lrrr", [bar], title="The gain in the final test")]


def _so_far(summary: TuningSummary) -> str:
    done, total = games_of_phase(summary)
    return f"{done:,} of {total:,} {'games' if summary.phase == 'tuning' else 'test games'}"


def with_margin(mean: float, stderr: float) -> str:
    return plus_minus(mean, Z95 * stderr or None)


def _parameters(summary: TuningSummary) -> Grid:
    """Return them all, or else those that mattered and then those that moved furthest."""
    names, now, shown = summary.names, summary.numbers(), by_distance(summary)
    effects = {effect.name: effect for effect in summary.effects}
    worth = {effect.name: abs(effect.mean) for effect in summary.effects if effect.mattered}
    shown.sort(key=lambda index: -worth.get(names[index], 0) if len(names) > ROWS else index)
    rows, bars = [], []
    for index in shown[:ROWS]:
        name, effect = names[index], effects.get(names[index])
        start, tuned = summary.start[index], _rounded(summary, index, now[index])
        values = [value_text(summary, name, each) for each in (start, tuned)]
        span = span_text(summary, name, summary.low[index], summary.high[index])
        rows.append(
            [name, *values, span, with_margin(effect.mean, effect.stderr) if effect else ""]
        )
        bars.append(Bar.around(effect.mean, Z95 * effect.stderr or None) if effect else None)
    headers = ["parameter", "start", "tuned", "range"] + [f"worth, {summary.unit}"] * any(bars)
    return Grid(headers, [row[: len(headers)] for row in rows], "lrrrr", bars, title="Parameters")


def _rounded(summary: TuningSummary, index: int, value: float) -> float:
    """Round a tuned value to about a hundredth of its range, or else to two significant digits.

    No run places a peak more finely, and the digits serve ranges that span many powers of ten.
    """
    low, high = summary.low[index], summary.high[index]
    if value in (summary.start[index], low, high) or value == round(value):
        return value
    places = 2 - round(math.log10(high - low))
    if low > 0:
        places = max(places, 1 - math.floor(math.log10(value)))
    return min(max(round(value, places), low), high)


def value_text(summary: TuningSummary, name: str, number: float, digits: int = 6) -> str:
    value = summary.value_of(name, number)
    if isinstance(value, bool):
        return "on" if value else "off"
    return printable(value, CHOICE_WIDTH) if isinstance(value, str) else f"{value:z.{digits}g}"


def span_text(summary: TuningSummary, name: str, low: float, high: float) -> str:
    """Return the values of a parameter from one number to another."""
    if name in summary.choices:
        each = [value_text(summary, name, index) for index in range(int(low), int(high) + 1)]
        return printable(", ".join(each), 2 * CHOICE_WIDTH)
    return f"{low:g}" if low == high else f"{low:g} to {high:g}"


def _names(names: list[str]) -> str:
    return ", ".join(names[:ROWS]) + ", ..." * (len(names) > ROWS)


def _mattered(effects: list[Effect]) -> str:
    clear = [f"{e.name} ({e.mean:+z.{decimals(e.stderr)}f})" for e in effects if e.mattered]
    if not clear:
        return "No one parameter's change stands out from the noise."
    return f"Changes that mattered: {_names(clear)}."


def _could_go_further(summary: TuningSummary, name: str) -> bool:
    """Zero is the natural end of a weight or a count, and 0 and 1 are those of a probability."""
    index = summary.names.index(name)
    low, high = summary.low[index], summary.high[index]
    bound = low if summary.numbers()[index] < (low + high) / 2 else high
    return bound != 0 and (low, high) != (0, 1)


def _advice(run: RunFacts, summary: TuningSummary) -> list[str]:
    """Return what to do next."""
    notes = []
    if summary.no_effect:
        notes.append(f"No effect that these games could measure: {_names(summary.no_effect)}.")
    if narrow := [name for name in summary.at_bounds if _could_go_further(summary, name)]:
        edge = _names(narrow)
        notes.append(f"At the end of the range, so a wider one may gain more: {edge}.")
    if summary.improving:
        more = f"arena resume {run.id} --games {2 * summary.budget}"
        which = "The other parameters were" if summary.no_effect else "It was"
        notes.append(f"{which} still improving. `{more}` carries it on.")
    elif summary.improving is not None:
        notes.append("The last third of the games gave no clear sign that it was still improving.")
    return notes


def _notes(run: RunFacts, summary: TuningSummary) -> list[str]:
    notes = []
    if (hidden := len(summary.names) - ROWS) > 0:
        notes.append(f"{hidden:,} more are not shown. --out and --json have them all.")
    if summary.forfeits:
        notes.append(f"The bots forfeited {count(summary.forfeits, 'game')}.")
    notes += [f"{name} crashed {count(n, 'time')}." for name, n in summary.crashes.items()]
    notes += [f"{name} is {program}." for name, program in summary.programs.items()]
    if summary.avoided:
        spans = [f"{x.name} {span_text(summary, x.name, x.low, x.high)}" for x in summary.avoided]
        notes.append(f"Since the bot failed there, tuning kept away from {'; '.join(spans)}.")
    if summary.kept is not None:
        notes.append(
            f"These are the values after {summary.kept:,} games, which clearly beat the last ones."
        )
    if summary.effects:
        notes.append(_mattered(summary.effects))
    notes += _advice(run, summary)
    if run.status == "failed":
        notes.append(f"It failed: {run.error}")
    return notes
