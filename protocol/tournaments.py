"""A tournament's public result: the summary of a run of kind ``tournament``."""

from msgspec import Struct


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
    commit: str | None = None
    """The git commit that it was taken from."""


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
