"""What a tournament is to play, once its file has been read."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import msgspec

from arena.launch.sources import read_sources
from arena.launch.spec import BotSpec
from arena.runs.tournament.recipe import Terms
from protocol.records import Clock, GameSpec, Pairing

Format = Literal["round-robin", "gauntlet", "swiss", "knockout"]


@dataclass(frozen=True)
class Entry:
    """One bot of a tournament."""

    name: str
    bot: BotSpec
    ours: bool
    """Whether it is one of our built-in bots, which remember no cards."""
    isolate: bool
    version: str
    """Changes when the bot does. A stored match counts only for the same versions."""


@dataclass(frozen=True)
class TournamentPlan:
    path: Path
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

    def terms(self) -> Terms:
        game = hashlib.sha256(msgspec.json.encode(self.game, order="sorted")).hexdigest()
        return Terms(
            game, self.format, self.seats, self.pairing, self.sets, self.luck_adjust, self.clock
        )


def make_entry(name: str, spec: BotSpec, isolate: bool | None, hidden: bool) -> Entry:
    """Return a bot's entry. Unless told, a stranger is isolated wherever cards are hidden."""
    ours = spec.is_ours
    isolate = spec.kind != "remote" and (hidden and not ours if isolate is None else isolate)
    digest = hashlib.sha256(msgspec.json.encode([name, spec.text, isolate]))
    for _, content in read_sources(spec):
        digest.update(content)
    if spec.pickled:
        digest.update(spec.pickled.digest.encode())
    return Entry(name, spec, ours, isolate, digest.hexdigest()[:16])
