"""Drawing a run's learning curve, parameter paths and perturbation widths."""

from pathlib import Path
from typing import Any

from arena.files.pictures import save_picture
from arena.reports.tuning import by_distance, gain_chart, path_of
from protocol.errors import printable
from protocol.tuning import TuningStep, TuningSummary
from tuner.result import TuningResult

NAMED = 10
"""So many of the parameters that moved furthest get a colour and a name."""
UNNAMED = {"color": "0.85", "linewidth": 0.5, "zorder": 1}


def _label(summary: TuningSummary, name: str) -> str:
    """A choice's path steps between its options, which are listed from the bottom up."""
    if name in summary.choices:
        name += f" ({printable(' / '.join(map(str, summary.choices[name])), 40)})"
    return name.replace("$", r"\$")


def draw(path: str | Path, summary: TuningResult, steps: list[TuningStep]) -> None:
    """Write the picture, in the format that its name ends with."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import EngFormatter

    figure = Figure(figsize=(9, 9), layout="constrained")
    title = f"{summary.bot} in {summary.game_title}, by {summary.optimizer}"
    figure.suptitle(title, parse_math=False)
    curve, paths, widths = (figure.add_subplot(3, 1, row) for row in (1, 2, 3))

    (gained,) = gain_chart(summary).curves
    curve.axhline(0, color="0.6", linewidth=0.8)
    curve.plot(gained.xs, gained.ys, marker=".", label=gained.name)
    curve.fill_between(*gained.edges(), alpha=0.2)
    if gain := summary.gain:
        low, high = gain.interval or (gain.mean, gain.mean)
        curve.errorbar(
            summary.games,
            gain.mean,
            [[gain.mean - low], [high - gain.mean]],
            fmt="o",
            capsize=4,
            label="on fresh deals",
        )
    curve.set_ylabel(f"gain, {summary.unit} (95% interval)", parse_math=False)
    curve.legend(loc="lower right")

    order = by_distance(summary)
    for place, index in enumerate(order):
        line = path_of(summary, steps, index)
        look: dict[str, Any] = {} if place < NAMED else UNNAMED
        paths.plot(line.xs, line.ys, **look)
        widths.plot(line.xs[1:], [step.width[index] for step in steps], **look)
    labels = [_label(summary, summary.names[index]) for index in order[:NAMED]]
    paths.legend(paths.lines[:NAMED], labels, loc="center left", bbox_to_anchor=(1, 0.5))
    paths.set_ylabel("value, share of range")
    widths.set(ylabel="perturbation, share of range", xlabel="games", ylim=(0, None))
    for axes in (curve, paths, widths):
        axes.set_xlim(0, summary.games * 1.02)
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    save_picture(figure, path)
