"""What a tuning run stores and publishes. docs/measuring/tuning.md describes the fields."""

from typing import Literal

from msgspec import Struct

from protocol.params import Choice, Params
from protocol.records import Interval

FORMAT = 1


class Estimate(Struct):
    """A mean over sets, in the game's unit, and its standard error."""

    mean: float
    stderr: float
    sets: int | None = None
    """How many it rests on. Repeats of a set count once."""
    interval: Interval | None = None
    """The final gain's 95% interval, if its sets can bear one."""


class CurvePoint(Struct):
    """What the parameters gained over the start after so many games, on the monitoring deals."""

    games: int
    mean: float
    stderr: float


class Effect(Struct):
    """What one parameter's change from its start is worth."""

    name: str
    mean: float
    stderr: float
    mattered: bool


class Failure(Struct):
    """An error, crash or illegal answer of the bot that is being tuned."""

    error: str
    params: Params
    """The tuned parameters that it had."""
    log: str | None
    """The file with its output, if the tuner started it."""


class Avoided(Struct):
    """Values of one number, from low to high, at which the bot fails."""

    name: str
    low: float
    high: float


class TuningStep(Struct):
    """One iteration. The lists follow the summary's ``names``."""

    iteration: int
    games: int
    """Played so far."""
    pairs: int
    score: float | None
    """The perturbed bots' mean payoff against their opponents; none in self-play."""
    noise: float
    """The root mean square of the pairs' differences."""
    same: float
    """The share of pairs whose two sides scored the same."""
    values: list[float]
    step: list[float]
    width: list[float]
    """Step and perturbation sizes, as shares of each range."""


class TuningSummary(Struct, kw_only=True):
    """A tuning run's result so far."""

    format: int = FORMAT
    game: str
    bot: str
    opponents: list[str]
    optimizer: str
    unit: str
    phase: Literal["tuning", "testing", "done"] = "tuning"
    budget: int
    games: int = 0
    test_games: int = 0
    """Played beyond the budget, for the gain and the effects."""
    test_budget: int = 0
    """About how many those will be. Known once tuning is over."""
    iterations: int = 0
    seconds: float = 0.0
    names: list[str]
    """A name for each tuned number, such as ``bluff`` or ``weights[3]``."""
    low: list[float]
    high: list[float]
    start: list[float]
    logarithmic: list[str] = []
    """The names that are tuned, and drawn, on a logarithmic scale."""
    params: Params
    """Every declared parameter, at the best values known."""
    curve: list[CurvePoint] = []
    kept: int | None = None
    """If an earlier iterate was clearly the best monitored: how many games had been played."""
    gain: Estimate | None = None
    verdict: str = ""
    effects: list[Effect] = []
    forfeits: int = 0
    crashes: dict[str, int] = {}
    programs: dict[str, str] = {}
    """By bot: how often it crashed, and what its program calls itself."""
    spellings: dict[str, str] = {}
    """The parameters that go into a file of values, and how it spells each. Empty means all."""
    warnings: list[str] = []
    choices: dict[str, list[Choice]] = {}
    """Those of each tuned switch or choice. Its numbers, here and in steps, are their indices."""
    improved: bool | None = None
    """Whether the test showed a gain. This and the next three are set at the end."""
    improving: bool | None = None
    """Whether the late pairs showed that the run was still going uphill."""
    at_bounds: list[str] = []
    no_effect: list[str] = []
    first_failure: Failure | None = None
    avoided: list[Avoided] = []

    def file_values(self) -> Params:
        return {v: self.params[name] for name, v in self.spellings.items()} or self.params

    def numbers(self) -> list[float]:
        """Return the best value known for each of the names, a choice's as its index."""
        found: dict[str, float] = {}
        for name, value in self.params.items():
            if isinstance(value, list):
                found |= {f"{name}[{index}]": item for index, item in enumerate(value)}
            elif value in (choices := self.choices.get(name, [])):
                found[name] = choices.index(value)
            elif isinstance(value, int | float):
                found[name] = value
        return [found.get(name, start) for name, start in zip(self.names, self.start)]

    def value_of(self, name: str, number: float) -> Choice:
        """Return what one of a name's numbers stands for."""
        choices = dict(enumerate(self.choices.get(name, [])))
        return choices.get(round(number), number) if choices else number
