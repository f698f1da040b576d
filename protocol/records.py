"""What schedulers ask for and get back: matches, their games, and their results."""

from typing import Annotated, Any, Literal

from msgspec import UNSET, Meta, Struct, UnsetType, field
from msgspec.structs import replace

from protocol.params import Param, Params

Pairing = Literal["none", "antithetic", "duplicate", "exchange", "full"]
ForfeitReason = Literal["illegal", "error", "late", "crash"]
Status = Literal["running", "finished", "stopped", "failed"]
Json = dict[str, Any]
Count = Annotated[int, Meta(ge=0, le=2**53)]
Seconds = Annotated[float, Meta(ge=0, le=1e9)]
BotVersion = Annotated[str, Meta(min_length=1, max_length=100)]
CommitId = Annotated[str, Meta(pattern=r"^[0-9a-f]{7,64}$")]
Interval = tuple[float, float]
StopModel = Literal["normalised", "logistic", "payoff"]
WATCHDOG = 300.0


class GameSpec(Struct, omit_defaults=True):
    """A game and its options. Options hold data, never the name of a file to open."""

    name: str
    options: Json = {}
    version: Annotated[str, Meta(max_length=64)] | None = None
    """A hash of the code of a game that is not installed, but is a user's own file or class."""

    @property
    def title(self) -> str:
        """What people call it. An adapter of many games is told which by its option ``game``."""
        return self.name if self.version else str(self.options.get("game", self.name))


class Clock(Struct, omit_defaults=True):
    """A time control in seconds: either per move, or a base plus an increment."""

    per_move: Seconds | None = None
    base: Seconds | None = None
    increment: Seconds = 0.0
    margin: Seconds = 0.05
    """How far a bot may overstep before it loses on time."""
    moves: Annotated[int, Meta(ge=1)] | None = None
    """A seat gets the base time anew, on top of what it has left, after so many of its turns."""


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
    learns: bool = False
    """Whether the bot declares that it learns. The arena sets this for a connected one."""
    version: BotVersion | None = None
    """The arena fills in what the connected bot states, and refuses a bot that states another."""
    stateless: bool = False
    """Whether the scheduler knows that it remembers nothing, and so needs no isolation."""
    commit: CommitId | None = None
    """The git commit that it was taken from."""
    program: str | None = None
    """What its program calls itself."""
    clock: Clock | None = None
    """Its own time control, in place of the match's but with the match's margin."""


class Trial(Struct, omit_defaults=True):
    """Parameter values to try: one set is played on each of the deals."""

    deals: list[Count]
    """Deal numbers. The same seed and number always give the same deal, seats and bots' seeds."""
    params: list[Params]
    """For each entrant, values that replace its own."""


class Stop(Struct, omit_defaults=True):
    """A sequential test that ends a match as soon as the answer is known."""

    model: StopModel
    """The SPRT's Elo model, for win/loss games; or a test on the mean payoff."""
    low: float
    high: float
    """The two hypotheses about the first bot: in Elo, or in the game's unit."""
    alpha: Annotated[float, Meta(gt=0, lt=0.5)] = 0.05
    beta: Annotated[float, Meta(gt=0, lt=0.5)] = 0.05


class ResignRule(Struct, omit_defaults=True):
    """A bot loses once so many of its scores in a row are at or below minus this score."""

    movecount: Annotated[int, Meta(ge=1)]
    score: Annotated[float, Meta(ge=0, le=1e18)]
    twosided: bool = False
    """Whether its opponent's scores must be as far from zero."""


class DrawRule(Struct, omit_defaults=True):
    """A game is drawn once so many scores in a row, of each bot, are this near to zero."""

    movecount: Annotated[int, Meta(ge=1)]
    score: Annotated[float, Meta(ge=0, le=1e18)]
    movenumber: Count = 0
    """How many moves each side must have made first."""


class Adjudication(Struct, omit_defaults=True):
    """When the referee ends a game that the rules have not. Earlier fields come first."""

    resign: ResignRule | None = None
    draw: DrawRule | None = None
    max_moves: Annotated[int, Meta(ge=1)] | None = None
    """A draw after so many moves by each bot, not counting the opening's."""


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
    timeout: Annotated[float, Meta(gt=0, le=1e9)] = WATCHDOG
    """The watchdog: seconds that a turn may take without a time control."""
    stop: Stop | None = None
    adjudication: Adjudication | None = None
    extensions: Count = 0
    """How often its length was raised once sets had been played. The arena sets this."""
    tests_seed: bool = True
    """Whether a referee program plays its first games twice, to show that its seed works."""
    margin: Seconds = Clock().margin
    """That of the entrants' own clocks, if the match has none."""
    first_set: Count = 0
    """If this is part of a larger match, the number that its first set has there."""
    mixes_seats: bool = False
    """Whether neighbours change from set to set, and seats as a book repeats. Not with trials."""
    redeals: Count | None = None
    """Give 0 if no deal may be shown twice. Each resumption adds one, and deals the rest anew."""

    def clocks(self) -> list[Clock | None]:
        """Return each entrant's time control, or nothing if none has one."""
        margin = self.clock.margin if self.clock else self.margin
        own = [replace(bot.clock, margin=margin) if bot.clock else self.clock for bot in self.bots]
        return own if any(own) else []

    def leg_name(self, number: int, leg: int) -> str:
        return f"set {self.first_set + number}, leg {leg + 1}"


class Forfeit(Struct):
    """A turn that got no legal answer in time."""

    seat: int
    at: int
    """How many actions came before it."""
    reason: ForfeitReason
    detail: str


class Ruling(Struct, omit_defaults=True):
    """How a game was decided after its last action, if the rules did not decide it."""

    reason: str
    """From the arena's referee: ``resignation``, ``level scores`` or ``length``."""
    loser: int | None = None
    """A seat, or none for a draw."""


class RefereeReport(Struct, omit_defaults=True):
    """What is known of a game that a referee program played, beyond its payoffs."""

    scores: list[float] | None = None
    """As it printed them, if it did."""
    replayed_lead: float | None = None
    """If the game was played again to test the seed, the first seat's lead over the mean then."""
    tags: list[Json] | None = None
    """For each seat, what else the program said of the game or of that seat."""


class SeatView(Struct, omit_defaults=True):
    """What one seat could see at one moment of a game."""

    seat: int
    view: Json
    action: str | None = None
    """What it then played, if it was its turn."""


class GameRecord(Struct, omit_defaults=True, gc=False):
    """One game. Every list but the actions is in seat order."""

    seats: tuple[int, ...]
    """Which entrant sat in each seat."""
    deal: Json
    actions: list[str]
    payoffs: list[float]
    """Empty while the game goes on."""
    adjusted: list[float] | None = None
    """The payoffs less their luck, if that was asked for."""
    forfeits: list[Forfeit] | None = None
    info: dict[int, Json] | None = None
    """The bots' notes, by the index of the action."""
    ruling: Ruling | None = None
    report: RefereeReport | None = None
    """Only a game that a referee program played has this, and it has no actions."""
    warnings: list[str] | None = None
    """What bots warned of for the first time in this game, each after the bot's name."""
    crashes: list[int] | None = None
    """A seat for each time that its bot crashed, whether or not that lost the game."""
    seen: list[SeatView] | None = None
    """For an entrant, in place of a secret deal and the actions: its view after each move."""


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
    errors: dict[int, str] | None = None
    """The first error, crash or illegal answer of each entrant that had one."""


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
    interval: Interval | None = None
    """The mean's 95% interval, if the sets can bear one. It need not be symmetric."""
    adjusted_interval: Interval | None = None
    wins: int | None = None
    """This and the next two count games, in a win/loss match of two bots."""
    draws: int | None = None
    losses: int | None = None
    isolated: bool = False
    """Whether it had processes of its own for each leg."""
    # Unlike a plain default, a factory of our own keeps a null in the JSON.
    version: str | None = field(default_factory=lambda: None)
    """The version of the bot that played, if that is known."""
    commit: str | None = None
    """The git commit that it was taken from."""
    program: str | None = None
    clock: Clock | None = None
    """These two are its entrant's."""
    crashes: int = field(default_factory=lambda: 0)
    """How often a process of it died or lost its connection, with or without a forfeit."""
    first_forfeit_set: int | None = None
    first_crash_set: int | None = None


class MatchTest(Struct, omit_defaults=True):
    """The first bot's Elo figures in a win/loss game, and the state of a sequential test.

    A figure that does not apply to the match is left out of the JSON. Where null has a meaning of
    its own, such a figure is ``UNSET``.
    """

    elo: float | UnsetType | None = UNSET
    """This and the next four are None where they are infinite, or the sets leave them unknown."""
    elo_margin: float | UnsetType | None = UNSET
    nelo: float | UnsetType | None = UNSET
    nelo_margin: float | UnsetType | None = UNSET
    los: float | UnsetType | None = UNSET
    counts: list[int] | None = None
    """How many sets gave each number of half points. Only a win/loss game has them."""
    elo_low: float | None = None
    elo_high: float | None = None
    """The finite ends of Elo's 95% interval. A perfect score has only one."""
    model: StopModel | None = None
    """This and the next four are the match's ``stop``."""
    low: float | None = None
    high: float | None = None
    alpha: float | None = None
    beta: float | None = None
    llr: float | None = None
    """The SPRT's log-likelihood ratio, and then the bounds at which it ends."""
    lower: float | None = None
    upper: float | None = None
    evidence: list[float] | None = None
    """The payoff test's log of the evidence for H0 and H1, and then how much each takes."""
    needed: list[float] | None = None
    accepted: Literal["H0", "H1"] | UnsetType | None = UNSET
    """None while the test has no answer."""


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
    test: MatchTest | None = None
    # Unlike a plain default, a factory of our own keeps an empty list in the JSON.
    warnings: list[str] = field(default_factory=lambda: [])
    """Sentences on whatever makes the figures mean less than they seem to."""
    distinct_sets: int | None = None
    """How many openings or sets differ, if they came again. The figures allow for it."""
    improved: bool | None = None
    """Whether the first bot is shown to be stronger."""
    bot_warnings: list[str] = []
    """Those of the warnings that the bots or their bridges gave."""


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
    clock: Clock | None = None
    """A match's time control."""
    scheduler: str = ""
    """The name of the token with which it was begun, if it needed one."""

    @property
    def game_title(self) -> str:
        return self.game.title if self.game else str(self.summary.get("game", ""))


class BotInfo(Struct, omit_defaults=True):
    """A connected bot."""

    name: str
    workers: int
    """How many connections serve it."""
    params: dict[str, Param] = {}
    games: list[str] = []
    events: bool = False
    tables: int | None = None
    learns: bool = False
    version: str | None = None
    program: str | None = None
    copies: bool = False
    """Whether an ``invite`` may ask for a new copy of it."""


class MatchSample(Struct, omit_defaults=True):
    """A sample of a running match, for spectators."""

    run: int
    latest: SetRecord | None = None
    """The last whole set."""
    live: GameRecord | None = None
    """A game in progress, only where the rules hide no card."""
