"""Showing how good a policy is: as text, and as a learning curve."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from arena.files.pictures import save_picture

if TYPE_CHECKING:
    from bots.learning.training import Measures

LABELS = {"exploitability": "Exploitability", "nash_conv": "NashConv", "geq": "Geq"}


def figures(measures: "Measures") -> list[tuple[str, float]]:
    """Return each figure under its label, those for the seats apart."""
    rows = []
    for name, value in measures.items():
        label = LABELS.get(name, name.replace("_", " ").capitalize())
        if isinstance(value, list):
            rows += [(f"{label} of seat {seat}", each) for seat, each in enumerate(value)]
        else:
            rows.append((label, value))
    return rows


def print_measures(measures: "Measures") -> None:
    """Print a line for each figure."""
    rows = figures(measures)
    width = max((len(label) for label, _ in rows), default=0)
    for label, value in rows:
        click.echo(f"{label:<{width}}  {value:z9.6f}")


def plot(path: Path, title: str, unit: str, curve: Sequence[tuple[int, "Measures"]]) -> None:
    """Draw the first measure against the steps taken, and under it any that are by seat."""
    from matplotlib.figure import Figure

    steps, last = [done for done, _ in curve], curve[-1][1]
    names = [name for i, name in enumerate(last) if i == 0 or isinstance(last[name], list)]
    figure = Figure(figsize=(7, 1 + 2.5 * len(names)), layout="constrained")
    figure.suptitle(title, parse_math=False, wrap=True)
    for name, axes in zip(names, figure.subplots(len(names), sharex=True, squeeze=False)[:, 0]):
        for line in zip(*(figures({name: measures[name]}) for _, measures in curve)):
            values = [value for _, value in line]
            axes.plot(steps, values, marker=".", label=line[0][0])
            if name == "exploitability" and max(values) > 0:
                axes.set_yscale("log", nonpositive="mask")
        axes.grid(alpha=0.3)
        axes.legend()
    axes.set_xlabel(unit.capitalize())
    save_picture(figure, path)
