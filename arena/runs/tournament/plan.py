"""What a tournament is to play once its file has been read, and what it stores of that."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from msgspec import Meta, Struct, json

from arena.runs.plan import Plan
from arena.sources.spec import BotSpec, RefereeProgramSpec
from arena.sources.version import digest_of
from protocol.records import Json, MatchSpec

Format = Literal["round-robin", "gauntlet", "swiss", "knockout", "league"]
Aim = Literal["ranking", "best"]


@dataclass(frozen=True)
class Entry:
    """One bot of a tournament."""

    name: str
    bot: BotSpec
    stateless: bool
    """Whether it is an installed bot that says it remembers no cards. No other is believed."""
    isolate: bool
    fault: str | None = None
    """Why it must be withdrawn without being started."""
    by_default: bool = False
    """Whether nobody has said if it is to be isolated. It then is if it turns out to learn."""

    @property
    def key(self) -> str:
        """Changes when the bot does. A stored match counts only for the same keys."""
        return digest_of([self.bot.version.digest], [self.name, self.bot.text, self.isolate])


@dataclass(frozen=True)
class Tournament:
    path: Path
    """Its file, or its folder of bots."""
    name: str
    format: Format
    entries: dict[str, Entry]
    """By name, best seed first."""
    challengers: list[str]
    rounds: int
    """Of a Swiss tournament."""
    match: MatchSpec
    """What all its matches share."""
    keywords: Json
    """Those that its file and the flags give."""
    referee: RefereeProgramSpec | None = None
    anchor: tuple[str, float] | None = None
    """A bot's name, and the Elo at which its rating is fixed."""
    sizes: Sequence[int] = ()
    """Of its tables, smallest first. Only a league may have several."""
    aim: Aim = "ranking"
    retired: Sequence[str] = ()
    """The versions that a league is to play no more."""

    @property
    def seats(self) -> int:
        return len(self.match.bots)


class TournamentPlan(Plan, kw_only=True):
    """Its keywords are only those that override the file, which each sitting reads again."""

    file: str
    draw: str
    """Its format."""
    match: MatchSpec
    added: list[str] = []
    """The names of the bots that a program added to those of the file."""
    copies: Annotated[str, Meta(pattern=r"\A[0-9a-f]*\Z")] = ""
    """The name of the folder that holds a league's frozen versions."""
    sizes: list[int] = []
    """Of a league's tables."""
    pinned: dict[str, str] = {}
    """The text of each bot from git, and the same with the commit that resuming keeps to."""

    def changes(self, now: Tournament) -> list[str]:
        """Return what differs of all that cannot change in a tournament, by the file's words."""
        was, match = self.match, now.match
        pairs: dict[str, tuple[object, object]] = {
            "format": (self.draw, now.format),
            "seats": (self.sizes or [len(was.bots)], now.sizes),
        }
        if "league" not in pairs["format"]:  # A league's total may change.
            pairs["games"] = was.sets, match.sets
        for name in ("game", "pairing", "luck_adjust", "clock", "adjudication"):
            pairs[name] = getattr(was, name), getattr(match, name)
        return [name for name, (old, new) in pairs.items() if _plain(old) != _plain(new)]


class Withdrawal(Struct):
    round: int
    reason: str


class TournamentState(Struct):
    withdrawn: dict[str, Withdrawal] = {}
    """By the keys of the entries, so that an edit undoes one."""


class MatchupPlan(Struct):
    """What is stored with one of a tournament's matches."""

    versions: dict[str, str] = {}
    """The key of each entry, by name."""


def _plain(value: object) -> object:
    """Return a value as it comes back from the store."""
    return json.decode(json.encode(value))
