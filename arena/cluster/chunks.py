"""What passes between a command and a cluster's workers."""

import itertools
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from arena.files import read_bytes
from arena.launch.spec import BotSpec
from protocol.errors import ArenaError
from protocol.records import MatchSpec, SetRecord, Trial


class Parcel(Struct):
    """A bot, with the one file that it needs if it has one: its source, or its ``file=``."""

    spec: BotSpec
    file: bytes | None = None

    @classmethod
    def of(cls, spec: BotSpec) -> "Parcel":
        if spec.kind == "remote":
            raise ArenaError(
                f"a cluster starts its own bots, so it cannot use remote:{spec.target}."
            )
        # The values from a parameter file travel in the match.
        spec = replace(spec, options={k: v for k, v in spec.options.items() if k != "params"})
        path = spec.target if spec.kind == "file" else spec.options.get("file")
        return cls(spec, None if path is None else read_bytes(path))

    def unpack(self, folder: Path) -> BotSpec:
        """Write the file into a folder, and return the bot as this machine can start it."""
        spec = self.spec
        if self.file is None:
            return spec
        path = folder / Path(spec.target if spec.kind == "file" else spec.options["file"]).name
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(self.file)
        if spec.kind == "file":
            return replace(spec, target=str(path))
        return replace(spec, options=spec.options | {"file": str(path)})


class Chunk(Struct):
    """Some consecutive sets of a match, as a match of their own."""

    session: str
    """The command that it comes from, whose bots a worker keeps warm."""
    match: MatchSpec
    bots: list[Parcel]
    workers: int | None
    patience: float


class Outcome(Struct):
    sets: list[SetRecord]
    seconds: float = 0.0
    """In play, without the time that bots took to start."""
    error: str | None = None
    culprit: int | None = None


def cut(match: MatchSpec, first: int, count: int) -> MatchSpec:
    """Return a match that plays just these sets of another, numbering them from 0."""
    numbered = ((index, deal) for index, trial in enumerate(match.trials) for deal in trial.deals)
    groups = itertools.groupby(itertools.islice(numbered, first, first + count), lambda x: x[0])
    trials = [Trial([deal for _, deal in group], match.trials[i].params) for i, group in groups]
    return replace(match, sets=count, first_deal=match.first_deal + first, trials=trials, stop=None)
