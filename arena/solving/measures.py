"""Figures on how good a policy is, and their text."""

from msgspec import Struct, to_builtins

from protocol.records import Interval, Json

Measures = dict[str, float | list[float]]
"""Figures by name. A list has one for each seat."""
LABELS = {"exploitability": "Exploitability", "nash_conv": "NashConv", "geq": "Geq"}
EXACT = "Exact, from the probabilities that the bot states."
SAMPLED = """This is an estimate, from {:,} samples at each information set.
Sampling noise makes a bot that mixes its actions look more exploitable than it is.
A bot that states fixed probabilities is measured exactly."""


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


class Exploitability(Struct):
    """Its attributes are the fields of ``arena exploitability --json``."""

    unit: str
    estimate: bool
    samples: int | None
    exploitability: float
    nash_conv: float
    geq: list[float] | None = None
    lower_bound: bool = False
    interval: Interval | None = None
    games: int | None = None
    seed: str | None = None

    def as_json(self) -> Json:
        """Return what the command prints with ``--json``."""
        return dict(to_builtins(self))

    def __repr__(self) -> str:
        if self.interval:
            low, high = self.interval
            return (
                f"A local best response won {self.exploitability:z.3f} {self.unit} (95% interval "
                f"{low:.3f} to {high:.3f}) in {self.games:,} games, with seed {self.seed}.\n"
                "This is a lower bound: the bot may be far more exploitable."
            )
        lines = as_lines({name: getattr(self, name) for name in LABELS})
        return f"{lines}\nIn {self.unit}. {SAMPLED.format(self.samples) if self.samples else EXACT}"
