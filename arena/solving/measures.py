"""Figures on how good a policy is, and their labels."""

Measures = dict[str, float | list[float]]
"""Figures by name. A list has one for each seat."""
LABELS = {"exploitability": "Exploitability", "nash_conv": "NashConv", "geq": "Geq"}


def figures(measures: Measures) -> list[tuple[str, float]]:
    """Return each figure under its label, those for the seats apart."""
    rows = []
    for name, value in measures.items():
        label = LABELS.get(name, name.replace("_", " ").capitalize())
        if isinstance(value, list):
            rows += [(f"{label} of seat {seat}", each) for seat, each in enumerate(value)]
        else:
            rows.append((label, value))
    return rows


def as_lines(measures: Measures) -> str:
    """Return a line for each figure."""
    rows = figures(measures)
    width = max((len(label) for label, _ in rows), default=0)
    return "\n".join(f"{label:<{width}}  {value:z9.6f}" for label, value in rows)
