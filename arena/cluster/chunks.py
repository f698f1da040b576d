"""What passes between a command and a cluster's workers."""

import itertools
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from arena.files.reading import read_bytes
from arena.launch.spec import BotSpec
from protocol.errors import ArenaError
from protocol.records import MatchSpec, SetRecord, Trial


class Parcel(Struct):
    """A bot, with its Python source and its ``file=`` if it has them."""

    spec: BotSpec
    source: bytes | None
    file: bytes | None

    @classmethod
    def of(cls, spec: BotSpec) -> "Parcel":
        if spec.kind == "remote":
            raise ArenaError(f"a cluster starts its own bots, so not remote:{spec.target}.")
        # The values from a parameter file travel in the match.
        options = {key: value for key, value in spec.options.items() if key != "params"}
        source = read_bytes(spec.target) if spec.kind == "file" else None
        file = read_bytes(options["file"]) if "file" in options else None
        return cls(replace(spec, options=options), source, file)

    def unpack(self, folder: Path) -> BotSpec:
        """Write the files into a folder, and return the bot as this machine can start it."""

        def place(original: str, content: bytes) -> str:
            folder.mkdir(parents=True, exist_ok=True)
            (path := folder / Path(original).name).write_bytes(content)
            return str(path)

        spec = replace(self.spec, options=dict(self.spec.options))
        if self.source is not None:
            spec.target = place(spec.target, self.source)
        if self.file is not None:
            spec.options["file"] = place(spec.options["file"], self.file)
        return spec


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
