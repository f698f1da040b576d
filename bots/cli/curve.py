"""Drawing a learning curve."""

from collections.abc import Sequence
from pathlib import Path

from arena.files.pictures import save_picture
from arena.solving.measures import Measures, figures


def plot(path: Path, title: str, unit: str, curve: Sequence[tuple[int, Measures]]) -> None:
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
