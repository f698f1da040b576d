"""A tournament's public result: the summary of a run of kind ``tournament``."""

from typing import Literal

from msgspec import Struct

VersionState = Literal["playing", "earlier", "retired", "failed"]


class Row(Struct):
    """One bot's line in the standings."""

    name: str
    rank: int | None = None
    """Shared by bots that tie. None if withdrawn, yet to play, or in a gauntlet's field."""
    rating: float | None = None
    """Elo in a win/loss game, and else the mean payoff. None before it has played."""
    margin: float | None = None
    """Half the width of the rating's 95% interval."""
    mean: float | None = None
    """Its payoff per game."""
    runoff: int | None = None
    """Its place by instant run-off, in a finished round robin that is not rated in Elo."""
    points: float = 0.0
    """1 for a match won or a bye, and ½ for a tie. At a larger table, the share of bots beaten."""
    matches: int = 0
    games: int = 0
    forfeits: int = 0
    note: str = ""
    """A few words, such as ``withdrawn`` or ``out in round 2``."""
    withdrawn: str | None = None
    """Why it was withdrawn."""
    wins: int | None = None
    """This and the next two count games, if it is rated in Elo."""
    draws: int | None = None
    losses: int | None = None
    commit: str | None = None
    """The git commit that it was taken from."""
    program: str | None = None
    """What its program calls itself."""
    crashes: int = 0
    version: str | None = None
    """In a league, the digest of its current version."""
    chance: float | None = None
    """In a league, its chance of being the best."""


class Cell(Struct):
    """What one bot won per game, in the matches that it shared with another."""

    mean: float
    margin: float | None
    games: int


class Played(Struct):
    """A match that counts."""

    id: int
    round: int
    bots: list[str]
    means: list[float]


class LeagueVersion(Struct):
    """One version of an entrant. It is kept for as long as its league."""

    name: str
    number: int
    """From 1, among its entrant's versions."""
    digest: str
    entered: float
    """Seconds since the Unix epoch."""
    state: VersionState = "failed"
    """An entrant has at most one that is playing. Earlier ones may still be opponents."""
    error: str | None = None
    """The first line of why it failed. The rest is only in the league's checkpoint."""
    rating: float | None = None
    margin: float | None = None
    chance: float | None = None
    mean: float = 0.0
    matches: int = 0
    games: int = 0
    forfeits: dict[str, int] = {}
    """By reason."""
    crashes: int = 0
    wins: int = 0
    """This and the next two count its win/loss games against one other bot."""
    draws: int = 0
    losses: int = 0
    program: str | None = None
    history: list[tuple[int, float]] = []
    """The league's games and this version's rating, at a few dozen moments."""

    @property
    def label(self) -> str:
        return f"{self.name}@{self.number}"

    @property
    def short_label(self) -> str:
        return self.name if self.state == "playing" else self.label


class Submission(Struct):
    """A bot that an entrant has sent, and what the newest league has made of it."""

    number: int
    """From 1, among its entrant's submissions."""
    digest: str
    received: float
    state: Literal["waiting", "replaced"] | VersionState = "waiting"
    """It is ``replaced`` if a later one came before the league had entered it."""
    label: str = ""
    """Its version in the league, as NAME@N."""
    error: str = ""
    """All of why it failed, or else of its first forfeit."""
    log: str = ""
    """The end of its output, if it is playing or the latest."""


class League(Struct):
    aim: str
    planned_games: int
    matches: int
    """How many have been played. The summary lists only the latest."""
    best: str | None
    """The label of the version that is the best with 95% confidence, if one is."""
    versions: list[LeagueVersion]
    """In the order in which they were entered."""


class TournamentSummary(Struct):
    name: str
    game: str
    format: str
    unit: str
    """Of the means."""
    rating_unit: str
    round: int
    """The latest to have been drawn, from 1."""
    planned_matches: int
    games: int
    seconds: float
    standings: list[Row]
    crosstable: list[list[Cell | None]]
    """Rows and columns are in the order of the standings."""
    matches: list[Played]
    notes: list[str]
    warnings: list[str] = []
    """Sentences on whatever makes the figures mean less than they seem to."""
    league: League | None = None

    @property
    def played_matches(self) -> int:
        return self.league.matches if self.league else len(self.matches)
