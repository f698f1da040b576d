"""Drawing a run's learning curve, parameter paths and perturbation widths."""

from pathlib import Path

import numpy as np

from arena.files.pictures import save_picture
from arena.stats.intervals import interval_of
from arena.stats.moments import Z95
from protocol.errors import printable
from protocol.tuning import TuningStep, TuningSummary

NAMED = 10
"""So many of the parameters that moved furthest get a colour and a name."""


def _label(summary: TuningSummary, name: str) -> str:
    """A choice's path steps between its options, which are listed from the bottom up."""
    if name in summary.choices:
        name += f" ({printable(' / '.join(map(str, summary.choices[name])), 40)})"
    return name.replace("$", r"\$")


def draw(path: str | Path, summary: TuningSummary, steps: list[TuningStep]) -> None:
    """Write the picture, in the format that its name ends with."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import EngFormatter

    figure = Figure(figsize=(9, 9), layout="constrained")
    figure.suptitle(f"{summary.bot} in {summary.game}, by {summary.optimizer}", parse_math=False)
    curve, paths, widths = (figure.add_subplot(3, 1, row) for row in (1, 2, 3))

    points = [(0, 0.0, 0.0), *((p.games, p.mean, Z95 * p.stderr) for p in summary.curve)]
    at, mean, half = np.array(points).T
    curve.axhline(0, color="0.6", linewidth=0.8)
    curve.plot(at, mean, marker=".", label="on the monitoring deals")
    curve.fill_between(at, mean - half, mean + half, alpha=0.2)
    if gain := summary.gain:
        low, high = interval_of(gain) or (gain.mean, gain.mean)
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

    games = [0, *(step.games for step in steps)]
    values = np.array([summary.start, *(step.values for step in steps)])
    shares = (values - summary.low) / np.subtract(summary.high, summary.low)
    sizes = np.array([step.width for step in steps])
    order = np.argsort(-np.abs(shares[-1] - shares[0]), kind="stable")
    named, others = order[:NAMED], order[NAMED:]
    if len(others):
        paths.plot(games, shares[:, others], color="0.85", linewidth=0.5)
        widths.plot(games[1:], sizes[:, others], color="0.85", linewidth=0.5)
    lines = paths.plot(games, shares[:, named])
    widths.plot(games[1:], sizes[:, named])
    labels = [_label(summary, summary.names[column]) for column in named]
    paths.legend(lines, labels, loc="center left", bbox_to_anchor=(1, 0.5))
    paths.set_ylabel("value, share of range")
    widths.set(ylabel="perturbation, share of range", xlabel="games", ylim=(0, None))
    for axes in (curve, paths, widths):
        axes.set_xlim(0, summary.games * 1.02)
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    save_picture(figure, path)
