"""Sending a bot, with its files, to be started on another machine."""

from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from arena.files.reading import read_bytes
from arena.launch.sources import check_version
from arena.launch.spec import BotSpec
from protocol.errors import ArenaError


class PackedBot(Struct):
    """A bot, with its Python source and its ``file=`` if it has them."""

    spec: BotSpec
    source: bytes | None
    file: bytes | None

    @classmethod
    def of(cls, spec: BotSpec) -> "PackedBot":
        if spec.kind == "remote":
            raise ArenaError(f"a cluster starts its own bots, so not remote:{spec.target}.")
        check_version(spec)
        # The values from a parameter file travel in the match.
        options = {key: value for key, value in spec.options.items() if key != "params"}
        source = read_bytes(spec.target) if spec.kind == "file" else None
        file = read_bytes(options["file"]) if "file" in options else None
        return cls(replace(spec, options=options, folder=None, digests=None), source, file)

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
