"""The policy file: versioned JSON that ``arena train`` writes and ``policy:file=F`` plays."""

import pkgutil
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, SupportsFloat

import msgspec
from msgspec import Meta, Struct

from arena.files.reading import MOST_MEGABYTES, read_text
from arena.files.writing import write_file
from arena.plugins import make_game
from protocol.errors import ArenaError, printable
from protocol.records import GameSpec
from protocol.turns import Decide

FORMAT = "arena-policy"
VERSION = 1
DIGITS = 7
"""The significant digits to which weights are stored."""

KINDS = {
    "table": "bots.learning.tables:decider",
    "weights": "bots.learning.policy_net:decider",
    "softmax": "bots.learning.policy_net:decider",
    "minimax": "bots.campaign.minimax:decider",
    "after-state": "bots.mcraise.neural.players:decider",
    "action-scores": "bots.mcraise.neural.players:decider",
}
"""For each kind, a function of the policy and its game's spec that returns a ``Decide``.

It raises ArenaError if the two do not fit.
"""

MAX_WEIGHT = 1e9
Size = Annotated[int, Meta(ge=1, le=10**6)]
Weight = Annotated[float, Meta(ge=-MAX_WEIGHT, le=MAX_WEIGHT)]
Probability = Annotated[float, Meta(ge=0, le=1)]


class Network(Struct, omit_defaults=True):
    """A network of ``bots.learning.network``, as it is stored."""

    inputs: Size
    hidden: Size
    outputs: Size
    weights: list[Weight]
    rectified: bool = False

    def __post_init__(self) -> None:
        size = (self.inputs + 1) * self.hidden + (self.hidden + 1) * self.outputs
        if len(self.weights) != size:
            raise ValueError(f"Expected {size} weights, got {len(self.weights)}")

    @classmethod
    def of(cls, shape: tuple[int, int, int, bool], weights: Iterable[SupportsFloat]) -> "Network":
        """Return trained weights in stored form."""
        rounded = [float(f"{float(weight):.{DIGITS}g}") for weight in weights]
        if not all(abs(weight) <= MAX_WEIGHT for weight in rounded):
            raise ArenaError("the training diverged. Try a smaller step size.")
        inputs, hidden, outputs, rectified = shape
        return cls(inputs, hidden, outputs, rounded, rectified)

    @property
    def shape(self) -> tuple[int, int, int, bool]:
        """The arguments of ``Shape``."""
        return self.inputs, self.hidden, self.outputs, self.rectified


class Policy(Struct, omit_defaults=True):
    """How to play. The kind says what the other fields mean."""

    kind: str
    table: dict[str, dict[str, Probability]] = {}
    """Each action's probability, by information set."""
    inputs: str = ""
    """The name of the encoding that the networks read."""
    networks: list[Network] = []


class Header(Struct):
    """What every version of the format has."""

    format: str
    version: Annotated[int, Meta(ge=1)]


class PolicyFile(Header, kw_only=True):
    """A policy, the game that it is for, and how it was made."""

    command: str = ""
    game: GameSpec
    policy: Policy

    def check_game(self, spec: GameSpec, label: str) -> None:
        """Refuse any game but this file's. Options count by their meaning, not their spelling."""
        if spec.name != self.game.name:
            raise ArenaError(f"{label} is for {self.game.name}, and cannot play {spec.name}.")
        if spec != self.game and vars(make_game(spec)) != vars(make_game(self.game)):
            simple = all(isinstance(value, int | str) for value in self.game.options.values())
            options = ",".join(f"{key}={value}" for key, value in self.game.options.items())
            trained = (options or "its default options") if simple else "another table of payoffs"
            raise ArenaError(f"{label} is for {spec.name} with {trained}. Train one for this game.")


def save(path: str | Path, game: GameSpec, policy: Policy, command: str = "") -> None:
    """Write a policy file, whole or not at all."""
    content = PolicyFile(FORMAT, VERSION, command=command, game=game, policy=policy)
    write_file(path, msgspec.json.encode(content) + b"\n")


def load(path: str | Path) -> tuple[PolicyFile, Decide]:
    """Return a checked policy file, and the function that plays it."""
    stored = _decode(read_text(path, megabytes=MOST_MEGABYTES), path)
    if stored.policy.kind not in KINDS:
        raise ArenaError(
            f"{path} holds a policy of kind '{printable(stored.policy.kind, 40)}', "
            f"but this release plays only {', '.join(KINDS)}."
        )
    try:
        make_game(stored.game)
        decide: Decide = pkgutil.resolve_name(KINDS[stored.policy.kind])(stored.policy, stored.game)
    except ArenaError as error:
        raise ArenaError(f"{path} is damaged: {error}") from None
    return stored, decide


def _decode(text: str, path: str | Path) -> PolicyFile:
    stranger = ArenaError(f"{path} is not a policy file. 'arena train' writes one.")
    if FORMAT not in text:
        raise stranger
    try:
        header = msgspec.json.decode(text, type=Header)
        if header.format != FORMAT:
            raise stranger
        if header.version > VERSION:
            raise ArenaError(
                f"{path} has policy format {header.version}, but this release reads only up to "
                f"{VERSION}. Upgrade duplicate-arena."
            )
        return msgspec.json.decode(text, type=PolicyFile)
    except (msgspec.DecodeError, RecursionError) as error:
        raise ArenaError(f"{path} is damaged: {error}.") from None
