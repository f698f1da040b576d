"""The conditions under which every kind of run plays its games."""

from typing import Annotated, Any, TypedDict

from msgspec import Meta

from arena.conditions.keywords import Count, Flag, Seconds, Switch
from arena.conditions.sandbox_limits import MEMORY_MEGABYTES, PROCESSES
from protocol.records import Clock, Pairing

PairingName = Annotated[Pairing, Meta(description="none, antithetic, duplicate, exchange or full")]
ClockText = Annotated[str | float, Meta(description='seconds, as in "10+0.1"')]
Margin = Annotated[float, Meta(ge=0, le=10**6, description="seconds from 0")]
Rule = Annotated[
    str | dict[str, Any], Meta(description='keys and values, as in "movecount=3,score=400"')
]
Seed = Annotated[str | int, Meta(description="text or a whole number")]
Megabytes = Annotated[int, Meta(ge=64, le=10**7, description="megabytes, from 64")]
ProcessCount = Annotated[int, Meta(ge=8, le=10**5, description="a whole number from 8")]


class BotLimits(TypedDict, total=False):
    """What bots may use. A resumed run may be given these anew."""

    timeout: Annotated[
        Seconds | None,
        Flag(
            "How long a bot's turn or a referee program's game may take, and a bot to start.",
            metavar="SECONDS",
            shown_default="300, and 60",
        ),
    ]
    sandbox: Annotated[
        Switch | None,
        Flag(
            "Let each bot reach only its own files and the arena.",
            shown_default="for a folder of entrants",
            negatable=True,
        ),
    ]
    sandbox_memory: Annotated[
        Megabytes | None,
        Flag("The memory of each sandbox.", metavar="MB", shown_default=f"{MEMORY_MEGABYTES}"),
    ]
    sandbox_processes: Annotated[
        ProcessCount | None,
        Flag("The processes and threads of each sandbox.", shown_default=f"{PROCESSES}"),
    ]


class GameConditions(TypedDict, total=False):
    pairing: Annotated[PairingName | None, Flag("How a set's games share a deal.", "duplicate")]
    luck_adjust: Annotated[
        Switch | None, Flag("In poker, also take out the luck that pairing leaves.", False)
    ]
    isolate: Annotated[
        Switch | None,
        Flag(
            "Keep from each bot what it has seen of a deal that comes again.",
            shown_default="where the game hides something",
            negatable=True,
        ),
    ]
    clock: Annotated[
        ClockText | None,
        Flag(
            "Seconds a game, or for every so many moves, plus so many a move.",
            metavar="[MOVES/]BASE+INC",
        ),
    ]
    move_time: Annotated[Seconds | None, Flag("Seconds for each move.", metavar="SECONDS")]
    margin: Annotated[
        Margin | None, Flag("How far a bot may overstep its clock.", Clock().margin, "SECONDS")
    ]
    resign: Annotated[
        Rule | None,
        Flag("Resign for a bot whose scores stay low, as in movecount=3,score=400.", None, "RULE"),
    ]
    draw: Annotated[
        Rule | None,
        Flag("Draw on level scores, as in movenumber=40,movecount=8,score=10.", None, "RULE"),
    ]
    max_moves: Annotated[Count | None, Flag("Draw after so many moves by each bot.")]
    seed: Annotated[Seed | None, Flag("Any text. The same seed gives the same results.", None, "S")]


class Conditions(GameConditions, BotLimits, total=False):
    """All that a run stores, and that a tournament's file may set."""
