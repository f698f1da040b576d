"""The keywords of each kind of run. The commands' help reads them, so this imports little."""

from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from typing import Annotated, Any, Literal, TypedDict

from msgspec import Meta

from arena.conditions.declared import BotLimits, Conditions
from arena.conditions.keywords import Count, Flag, PathLike, Switch, Text, Texts, Workers

MATCH_GAMES = 1000
TEST_GAMES = 10_000_000
"""The most that a match with a sequential test plays."""
CHECK_SECONDS = 10.0
RESPONSE_GAMES, HOLDINGS = 2000, 100

Viewer = Callable[[str], AbstractAsyncContextManager[None]]
"""Given an arena's address, it shows the run that is played there while its block lasts."""
Bounds = Annotated[tuple[float, float], Meta(description="two numbers, as in (0, 5)")]
EloModel = Annotated[Literal["normalised", "logistic"], Meta(description="normalised or logistic")]
Seats = Annotated[int | str | list[int], Meta(description="a number, or several as in 2-4 or 2,4")]
Samples = Annotated[int, Meta(ge=1, le=10**7, description="a whole number from 1 to 10 million")]
Rate = Annotated[float, Meta(gt=0, lt=0.5, description="above 0 and below 0.5")]


class SittingKeywords(TypedDict, total=False):
    """Where a run is played this time, and who looks on. These are not stored."""

    arena: Annotated[Text | None, Flag("Use this running arena.", metavar="URL")]
    db: Annotated[
        PathLike | None,
        Flag("The store.", metavar="FILE", shown_default="$ARENA_DB, or one in your data folder"),
    ]
    workers: Annotated[
        Workers | None,
        Flag(
            "Processes for each bot, or a referee program's games at once.",
            shown_default="one a core; for a bot, up to 8",
        ),
    ]
    referees: Annotated[
        Workers | None,
        Flag("Processes that referee, and share the workers.", shown_default="more when that pays"),
    ]
    cluster: Annotated[Text | None, Flag("Play on this Dask cluster.", metavar="ADDRESS")]
    mqtt: Annotated[Text | None, Flag("Publish progress to this MQTT broker.", metavar="URL")]
    transcript: Annotated[
        PathLike | None,
        Flag("Record every line to and from each bridged program.", metavar="FILE"),
    ]
    watch: Annotated[bool | Viewer | None, Flag("Show it in the terminal interface.")]
    progress: Callable[[Any], object] | bool | None
    """Nothing here draws, so the public functions replace a True, of this or of ``watch``."""


class MatchKeys(TypedDict, total=False):
    games: Annotated[
        Count | None,
        Flag(
            "Games to play, rounded up to whole sets; with a test, the most to play.",
            shown_default=f"{MATCH_GAMES:,}, or {TEST_GAMES:,} with a test",
        ),
    ]
    sprt: Annotated[
        Bounds | None,
        Flag("Stop once the first bot's Elo gain is known to be one of these.", None, "ELO0 ELO1"),
    ]
    sprt_model: Annotated[
        EloModel | None, Flag("The Elo scale of --sprt.", shown_default="normalised")
    ]
    sequential: Annotated[
        Bounds | None, Flag("The same for its mean payoff, as in poker.", metavar="LOW HIGH")
    ]
    alpha: Annotated[Rate | None, Flag("The test's false-positive rate.", shown_default="0.05")]
    beta: Annotated[Rate | None, Flag("Its false-negative rate.", shown_default="0.05")]


class MatchKeywords(MatchKeys, Conditions, SittingKeywords, total=False):
    """Those of ``arena match``."""


class TournamentKeys(TypedDict, total=False):
    """What a tournament's file may set, beside the conditions."""

    game: Annotated[Any, Flag("What to play. A folder needs it.", metavar="GAME")]
    games: Annotated[
        Count | None,
        Flag(
            "For each match. For a league, in all.",
            shown_default="1,000; a league's for each version",
        ),
    ]
    format: Annotated[
        Text | None,
        Flag("round-robin, gauntlet, swiss, knockout or league.", "round-robin", "NAME"),
    ]
    seats: Annotated[
        Seats | None, Flag("Bots at a table. A league may mix sizes, as in 2-4.", None, "N", "2")
    ]
    rounds: Annotated[Count | None, Flag("Of a Swiss tournament.")]
    challengers: Annotated[
        Texts | None, Flag("Of a gauntlet.", metavar="NAME", repeated=True, name="challenger")
    ]
    aim: Annotated[
        Text | None, Flag("Of a league: ranking, or the best bot.", None, "ranking|best", "ranking")
    ]
    retire: Annotated[
        Texts | None,
        Flag("A version that a league is to play no more.", metavar="NAME@N", repeated=True),
    ]
    anchor: Annotated[
        Text | None, Flag("Fix this bot's rating, and rate the others from it.", metavar="NAME=ELO")
    ]


class TournamentKeywords(TournamentKeys, Conditions, SittingKeywords, total=False):
    """Those of ``arena tournament``."""

    csv: Annotated[
        PathLike | None, Flag("Also write the standings and crosstable here.", metavar="FILE")
    ]
    follow: Annotated[Switch | None, Flag("Keep a league running, and enter new or changed files.")]
    name: Text | None
    fresh: Annotated[Switch | None, Flag("Start anew, even if this has been played before.")]


class ResumeKeys(TypedDict, total=False):
    games: Annotated[Count | None, Flag("Raise the total of a match, league or tuning run to N.")]
    game: Annotated[Any, Flag("Your own game, if its file has moved.", metavar="FILE")]
    trust: Annotated[Switch | None, Flag("Resume a run that someone else scheduled.")]
    allow_changes: Annotated[Switch | None, Flag("Go on although a bot or game has changed.")]


class ResumeKeywords(ResumeKeys, BotLimits, SittingKeywords, total=False):
    """Those of ``arena resume``."""


class ExploitabilityKeys(TypedDict, total=False):
    samples: Annotated[
        Samples | None,
        Flag(f"Turns at each information set (300,000 in all), or hands to weigh ({HOLDINGS})."),
    ]
    games: Annotated[Count | None, Flag(f"For a local best response to play ({RESPONSE_GAMES:,}).")]
