"""A tuning run's result, in words."""

from arena.reports.blocks import (
    Grid,
    Report,
    RunFacts,
    count,
    decimals,
    plus_minus,
    seed_clause,
    warning_lines,
)
from arena.reports.names import short_names
from arena.stats.intervals import interval_of, reach
from arena.stats.moments import Z95
from protocol.errors import printable
from protocol.tuning import Effect, TuningSummary

ROWS = 20
CHOICE_WIDTH = 20
POOL_NAMES = {"self": "itself", "start": "its start"}


def tuning_headline(summary: TuningSummary) -> str:
    """Return the gain, or the progress, in a few words."""
    if (gain := summary.gain) is None:
        return _so_far(summary)
    return f"gain {plus_minus(gain.mean, reach(gain.mean, interval_of(gain)))} {summary.unit}"


def progress_of(summary: TuningSummary) -> tuple[int, int, str]:
    """Return the games played and planned in the present phase, and a note for the progress bar."""
    if summary.phase != "tuning":
        return summary.test_games, summary.test_budget, "testing on fresh deals"
    note = f"iteration {summary.iterations}"
    if summary.curve:
        latest = summary.curve[-1]
        note = f"gain about {_interval(latest.mean, latest.stderr)} {summary.unit}"
    return summary.games, summary.budget, note


def tuning_report(run: RunFacts, summary: TuningSummary) -> Report:
    """Return the report of a run, finished or not."""
    short = short_names([summary.bot, *summary.opponents]) | POOL_NAMES
    heading = (
        f"Tuning run {run.id}: {short[summary.bot]} in {summary.game} against "
        f"{', '.join(short[each] for each in summary.opponents)}, by {summary.optimizer}. "
        f"{summary.games:,} games in {summary.iterations:,} iterations, "
        f"{summary.seconds:.1f} s{seed_clause(run)}"
    )
    notes = _notes(run, summary)
    if (hidden := len(summary.names) - ROWS) > 0:
        notes.insert(0, f"{hidden:,} more are not shown. --out and --json have them all.")
    return [[heading], _parameters(summary), notes]


def _so_far(summary: TuningSummary) -> str:
    done, total, _ = progress_of(summary)
    return f"{done:,} of {total:,} {'games' if summary.phase == 'tuning' else 'test games'}"


def _interval(mean: float, stderr: float) -> str:
    return plus_minus(mean, Z95 * stderr or None)


def _parameters(summary: TuningSummary) -> Grid:
    """Return them all, or else those that mattered and then those that moved furthest."""
    values = dict(zip(summary.names, summary.numbers()))
    effects = {effect.name: effect for effect in summary.effects}
    rows = list(zip(summary.names, summary.start, summary.low, summary.high))

    def rank(row: tuple[str, float, float, float]) -> tuple[float, float]:
        name, start, low, high = row
        effect = effects.get(name)
        worth = abs(effect.mean) if effect and effect.mattered else 0.0
        return -worth, -abs(values[name] - start) / (high - low)

    shown = rows if len(rows) <= ROWS else sorted(rows, key=rank)[:ROWS]
    headers = ["parameter", "start", "tuned", "range"]
    table = [
        [
            name,
            *(_value(summary, name, x) for x in (start, values[name])),
            _span(summary, name, low, high),
        ]
        for name, start, low, high in shown
    ]
    if any(row[0] in effects for row in table):
        headers.append(f"worth, {summary.unit}")
        for row in table:
            effect = effects.get(row[0])
            row.append(_interval(effect.mean, effect.stderr) if effect else "")
    return Grid(headers, table, "lrrrr")


def _value(summary: TuningSummary, name: str, number: float) -> str:
    value = summary.value_of(name, number)
    if isinstance(value, bool):
        return "on" if value else "off"
    return printable(value, CHOICE_WIDTH) if isinstance(value, str) else f"{value:z.6g}"


def _span(summary: TuningSummary, name: str, low: float, high: float) -> str:
    """Return the values of a parameter from one number to another."""
    if name in summary.choices:
        each = [_value(summary, name, index) for index in range(int(low), int(high) + 1)]
        return printable(", ".join(each), 2 * CHOICE_WIDTH)
    return f"{low:g}" if low == high else f"{low:g} to {high:g}"


def _names(names: list[str]) -> str:
    return ", ".join(names[:ROWS]) + ", ..." * (len(names) > ROWS)


def _mattered(effects: list[Effect]) -> str:
    clear = [f"{e.name} ({e.mean:+z.{decimals(e.stderr)}f})" for e in effects if e.mattered]
    if not clear:
        return "No one parameter's change stands out from the noise."
    return f"Changes that mattered: {_names(clear)}."


def _advice(run: RunFacts, summary: TuningSummary) -> list[str]:
    """Return what to do next."""
    notes = []
    if summary.no_effect:
        notes.append(f"No effect that these games could measure: {_names(summary.no_effect)}.")
    if summary.at_bounds:
        edge = _names(summary.at_bounds)
        notes.append(f"At the end of the range, so a wider one may gain more: {edge}.")
    if summary.improving:
        more = f"arena resume {run.id} --games {2 * summary.budget}"
        notes.append(f"It was still improving. `{more}` carries it on.")
    elif summary.improving is not None:
        notes.append("The last third of the games gave no clear sign that it was still improving.")
    return notes


def _notes(run: RunFacts, summary: TuningSummary) -> list[str]:
    notes = warning_lines(summary.warnings)
    if summary.forfeits:
        notes.append(f"The bots forfeited {count(summary.forfeits, 'game')}.")
    if summary.avoided:
        spans = [f"{x.name} {_span(summary, x.name, x.low, x.high)}" for x in summary.avoided]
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
    if summary.gain is not None:
        notes.append(summary.verdict)
    elif run.status == "running":
        notes.append(f"Still running: {_so_far(summary)} so far.")
    else:
        notes.append(f"These values are untested. `arena resume {run.id}` finishes the run.")
    return notes
