"""Sending a bot, with its files, to be started on another machine."""

from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from arena.bridges.parameters import given_parameters
from arena.files.reading import read_bytes
from arena.launch.sources import check_version
from arena.launch.spec import BotSpec
from protocol.errors import ArenaError


class PackedBot(Struct):
    """A bot, with its Python source and its ``file=`` if it has them."""

    spec: BotSpec
    source: bytes | None
    file: bytes | None
    params: bytes | None = None
    """A bridge reads this file itself. Other bots' values travel in the match."""

    @classmethod
    def of(cls, spec: BotSpec) -> "PackedBot":
        if spec.kind == "remote":
            raise ArenaError(f"a cluster starts its own bots, so not remote:{spec.target}.")
        check_version(spec)
        if spec.kind == "command":
            return cls(_with_its_place(spec), None, None)
        options = {key: value for key, value in spec.options.items() if key != "params"}
        source = read_bytes(spec.target) if spec.kind == "file" else None
        file = read_bytes(options["file"]) if "file" in options else None
        named = spec.options.get("params") if spec.is_bridged else None
        params = None if named is None else read_bytes(named)
        return cls(replace(spec, options=options, folder=None, digests=None), source, file, params)

    def unpack(self, folder: Path) -> BotSpec:
        """Write the files into a folder, and return the bot as this machine can start it."""

        def place(original: str, content: bytes) -> str:
            folder.mkdir(parents=True, exist_ok=True)
            (path := folder / Path(original).name).write_bytes(content)
            return str(path)

        spec = replace(self.spec, options=dict(self.spec.options))
        if spec.folder and not Path(spec.folder).is_dir():
            spec.folder = spec.digests = None
        if self.source is not None:
            spec.target = place(spec.target, self.source)
        if self.file is not None:
            spec.options["file"] = place(spec.options["file"], self.file)
        if self.params is not None:
            spec.options["params"] = place("bridge.params", self.params)
        return spec


def _with_its_place(spec: BotSpec) -> BotSpec:
    """A referee and its bots are not sent. They run in the same folder, where a worker has it."""
    placed = replace(spec, folder=str(spec.path("").absolute()))
    if "params" in spec.options:
        placed.declared, placed.options = given_parameters(spec.declared, spec.options), {}
    return placed
