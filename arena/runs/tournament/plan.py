"""What a tournament is to play, once its file has been read."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

import msgspec

from arena.files.reading import read_bytes
from arena.processes.traits import stateless_among
from arena.runs.tournament.recipe import Terms
from arena.sources.source_files import named_files
from arena.sources.spec import BotSpec
from arena.sources.version import fix_version, home_digests
from protocol.records import Adjudication, Clock, GameSpec, Pairing

Format = Literal["round-robin", "gauntlet", "swiss", "knockout"]


class Listed(NamedTuple):
    bot: BotSpec
    isolate: bool | None
    """None if that has not been said."""
    fault: str | None = None


@dataclass(frozen=True)
class Entry:
    """One bot of a tournament."""

    name: str
    bot: BotSpec
    stateless: bool
    """Whether it is an installed bot that says it remembers no cards. No other is believed."""
    isolate: bool
    version: str
    """Changes when the bot does. A stored match counts only for the same versions."""
    named_version: str
    """The same, from only the files that its line names. The first release stored this one."""
    fault: str | None = None
    """Why it must be withdrawn without being started."""

    def is_version(self, stored: str) -> bool:
        return stored in (self.version, self.named_version)


@dataclass(frozen=True)
class TournamentPlan:
    path: Path
    """Its file, or its folder of bots."""
    name: str
    game: GameSpec
    format: Format
    entries: dict[str, Entry]
    """By name, best seed first."""
    challengers: list[str]
    rounds: int
    """Of a Swiss tournament."""
    seats: int
    sets: int
    pairing: Pairing
    seed: str | None
    luck_adjust: bool
    clock: Clock | None
    timeout: float | None
    adjudication: Adjudication | None = None
    referee: BotSpec | None = None

    def terms(self) -> Terms:
        game = hashlib.sha256(msgspec.json.encode(self.game, order="sorted")).hexdigest()
        return Terms(
            game,
            self.format,
            self.seats,
            self.pairing,
            self.sets,
            self.luck_adjust,
            self.clock,
            self.adjudication,
        )


def make_entries(listed: Mapping[str, Listed], hidden: bool) -> dict[str, Entry]:
    """Return the bots' entries. Unless told, a bot that may remember hidden cards is isolated."""
    trusted = stateless_among(
        {each.bot.target for each in listed.values() if each.bot.kind == "builtin"}
    )
    entries = {}
    for name, (spec, wish, fault) in listed.items():
        stateless = spec.kind == "builtin" and spec.target in trusted
        isolate = spec.kind != "remote" and (hidden and not stateless if wish is None else wish)
        entries[name] = Entry(
            name, spec, stateless, isolate, *_versions(name, spec, isolate), fault
        )
    return entries


def _versions(name: str, spec: BotSpec, isolate: bool) -> tuple[str, str]:
    """Return an entry's ``version`` and ``named_version``."""
    digests, named = fix_version(spec), named_files(spec)
    digest = hashlib.sha256(msgspec.json.encode([name, spec.text, isolate]))
    for path in named:
        digest.update(read_bytes(path))
    if spec.pickled:
        digest.update(spec.pickled.digest.encode())
    named_version = digest.hexdigest()[:16]
    for each in sorted(each for path, each in digests.items() if Path(path) not in named):
        digest.update(each.encode())
    digest.update("".join(home_digests(spec)).encode())
    return digest.hexdigest()[:16], named_version
