"""What schedulers ask for and get back: matches, their games, and their results."""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from protocol.params import Param, Params

Pairing = Literal["none", "antithetic", "duplicate", "full"]
Status = Literal["running", "finished", "stopped", "failed"]
Json = dict[str, Any]
Count = Annotated[int, Meta(ge=0, le=2**53)]
Seconds = Annotated[float, Meta(ge=0, le=1e9)]


class GameSpec(Struct, omit_defaults=True):
    """A game and its options. Options hold data, never the name of a file to open."""

    name: str
    options: Json = {}


class Entrant(Struct, omit_defaults=True):
    """One side of a match."""

    bot: str
    """The name of a connected bot."""
    label: str = ""
    """Its name in the results, if that is another."""
    params: Params = {}
    """Values that replace the bot's defaults."""
    isolated: list[str] = []
    """A connected bot for each leg of a set, so that no process sees a deal twice."""


class Trial(Struct, omit_defaults=True):
    """Parameter values to try: one set is played on each of the deals."""

    deals: list[Count]
    """Deal numbers. The same seed and number always give the same deal, seats and bots' seeds."""
    params: list[Params]
    """For each entrant, values that replace its own."""


class Clock(Struct, omit_defaults=True):
    """A time control in seconds: either per move, or a base plus an increment."""

    per_move: Seconds | None = None
    base: Seconds | None = None
    increment: Seconds = 0.0
    margin: Seconds = 0.05
    """How far a bot may overstep before it loses on time."""


class Stop(Struct, omit_defaults=True):
    """A sequential test that ends a two-bot match as soon as the answer is known."""

    model: Literal["normalised", "logistic", "payoff"]
    """The SPRT's Elo model, for win/loss games; or a test on the mean payoff."""
    low: float
    high: float
    """The two hypotheses about the first bot: in Elo, or in the game's unit."""
    alpha: Annotated[float, Meta(gt=0, lt=0.5)] = 0.05
    beta: Annotated[float, Meta(gt=0, lt=0.5)] = 0.05


class MatchSpec(Struct, omit_defaults=True):
    """Everything that decides the results of a match."""

    game: GameSpec
    bots: list[Entrant]
    sets: Count = 0
    """How many sets to play, on consecutive deals. Ignored if there are trials."""
    first_deal: Count = 0
    trials: list[Trial] = []
    """Sets with deals and parameters of their own, numbered in this order."""
    pairing: Pairing = "duplicate"
    seed: str | None = None
    """The arena draws a secret one unless it is given."""
    common_seeds: bool = True
    """Whether whoever holds a hand gets the same seed: common random numbers."""
    luck_adjust: bool = False
    clock: Clock | None = None
    timeout: Annotated[float, Meta(gt=0, le=1e9)] = 300.0
    """The watchdog: seconds that a turn may take without a time control."""
    stop: Stop | None = None


class Forfeit(Struct):
    """A turn that got no legal answer in time."""

    seat: int
    at: int
    """How many actions came before it."""
    reason: Literal["illegal", "error", "late", "crash"]
    detail: str


class GameRecord(Struct, omit_defaults=True, gc=False):
    """One game. Every list but the actions is in seat order."""

    seats: tuple[int, ...]
    """Which entrant sat in each seat."""
    deal: Json
    actions: list[str]
    payoffs: list[float]
    """Empty while the game goes on."""
    adjusted: list[float] | None = None
    """The payoffs less the luck of the board, if that was asked for."""
    forfeits: list[Forfeit] | None = None
    info: dict[int, Json] | None = None
    """The bots' notes, by the index of the action."""


class SetRecord(Struct, gc=False):
    """The games that shared a deal."""

    number: int
    legs: list[GameRecord]


class SetScore(Struct, omit_defaults=True, gc=False):
    """Each entrant's mean payoff over the legs of one set."""

    number: int
    scores: list[float]
    adjusted: list[float] | None = None
    forfeits: int = 0


class Standing(Struct, omit_defaults=True):
    """One entrant's result so far. Standard errors are over sets, and need two of them."""

    name: str
    mean: float
    stderr: float | None
    forfeits: int
    variance_cut: float | None = None
    """The variance per game of independent deals, over that which the pairing left."""
    adjusted_mean: float | None = None
    adjusted_stderr: float | None = None
    adjusted_variance_cut: float | None = None
    forfeit_reasons: dict[str, int] = {}
    first_forfeit: str | None = None


class MatchSummary(Struct, omit_defaults=True):
    """A match's result so far: the summary of a run of kind ``match``."""

    game: str
    games: int
    sets: int
    planned_sets: int
    pairing: Pairing
    unit: str
    seconds: float
    decisions: int
    isolated: bool
    """Whether no process saw one deal's hidden cards in two legs."""
    verdict: str
    bots: list[Standing]
    test: Json | None = None
    """Elo figures for a win/loss game, and the state of a sequential test."""


class Run(Struct, omit_defaults=True):
    """A match, tuning run or tournament, as anyone may see it."""

    id: int
    """Zero for a match that is not kept."""
    kind: str
    title: str
    status: Status
    created: float
    """Seconds since the Unix epoch."""
    summary: Json
    game: GameSpec | None = None
    """With the options that bots are shown, which suffice to replay its games."""
    parent: int | None = None
    error: str | None = None
    """Why it failed."""
    culprit: int | None = None
    """The entrant whose fault that was."""


class BotInfo(Struct, omit_defaults=True):
    """A connected bot."""

    name: str
    workers: int
    """How many connections serve it."""
    params: dict[str, Param] = {}
    games: list[str] = []
    events: bool = False


class MatchSample(Struct, omit_defaults=True):
    """A sample of a running match, for spectators."""

    run: int
    latest: SetRecord | None = None
    """The last whole set."""
    live: GameRecord | None = None
    """A game in progress, only where the rules hide no card."""


Glimpse = MatchSample  # Its name in the first release.
