"""The keywords of ``arena tune``, which its help reads without waiting for numpy."""

from typing import Annotated, Any, TypedDict

from msgspec import Meta

from arena.conditions.declared import Conditions
from arena.conditions.keywords import Count, Flag, PathLike, Switch, Text, Texts
from arena.runs.keywords import SittingKeywords

OPTIMIZER = "rspsa-fit"
LEAST_TEST_GAMES, MOST_TEST_GAMES = 400, 100_000

Players = Annotated[int, Meta(ge=2, le=100, description="a whole number from 2 to 100")]
Deals = Annotated[int, Meta(ge=1, le=10_000, description="a whole number from 1 to 10,000")]
Reuse = Annotated[float, Meta(ge=0, le=0.9, description="a share from 0 to 0.9")]
Monitor = Annotated[float, Meta(ge=0, le=0.5, description="a share from 0 to 0.5")]


class TuningKeys(TypedDict, total=False):
    opponent: Annotated[
        Any,
        Flag(
            "Whom to play; repeat it for a pool.",
            metavar="BOT|self|start",
            shown_default="self in win/loss games, else start",
            repeated=True,
        ),
    ]
    games: Annotated[Count, Flag("The budget.", 20_000, always_shown=True)]
    optimizer: Annotated[
        Text,
        Flag(
            "rspsa-fit, rspsa, rspsa-paper, rfdsa, spsa, fdsa or fishtest, with any settings after "
            "a colon.",
            OPTIMIZER,
            "NAME",
            always_shown=True,
        ),
    ]
    params: Annotated[
        PathLike | None,
        Flag("What to tune, with ranges: TOML, or OpenBench or fishtest lines.", metavar="FILE"),
    ]
    only: Annotated[
        Texts | None, Flag("Tune only these, even if frozen.", metavar="PATTERN", repeated=True)
    ]
    freeze: Annotated[
        Texts | None, Flag("Leave these as they start.", metavar="PATTERN", repeated=True)
    ]
    test_games: Annotated[
        Count | None,
        Flag("Games on fresh deals that measure the gain.", shown_default="a fifth of the budget"),
    ]
    players: Annotated[
        Players | None, Flag("Seats; the opponent fills the others.", shown_default="2")
    ]
    out: Annotated[
        PathLike | None,
        Flag(
            "Write the values for params=FILE: TOML, or OpenBench lines for .txt or .csv.",
            metavar="FILE",
        ),
    ]
    plot: Annotated[PathLike | None, Flag("Draw the curves in a .png, .svg or .pdf.", None, "FILE")]
    common_random: Annotated[
        Switch,
        Flag("Give both sides of a perturbation the same deals and seeds.", True, negatable=True),
    ]
    deals: Annotated[Deals, Flag("Deals for each perturbation.", 1, "Q")]
    reuse: Annotated[
        Reuse, Flag("Deals to take from recent ones that gave a difference.", 0.5, "SHARE")
    ]
    monitor: Annotated[Monitor, Flag("Budget to spend on the learning curve.", 0.08, "SHARE")]
    keep_best: Annotated[
        Switch, Flag("Return an earlier iterate if it was clearly better.", True, negatable=True)
    ]


class TuningKeywords(TuningKeys, Conditions, SittingKeywords, total=False):
    """Those of ``arena tune``."""
