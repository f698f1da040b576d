"""Sending a bot, with its files, to be started on another machine."""

import time
from collections.abc import Iterator
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from arena.bridges.parameters import given_parameters
from arena.files.reading import holds, read_bytes
from arena.sources.imports import BotFile
from arena.sources.source_files import all_files
from arena.sources.spec import DATA_OPTIONS, BotSpec
from arena.sources.version import check_version, fix_version

FILE_CLOCK_SLACK = 2.0
"""Seconds by which the dates of files may lag behind our clock."""


class PackedBot(Struct):
    """A bot, with its author's Python modules and the files that its options name."""

    spec: BotSpec
    files: dict[str, bytes] = {}
    """By their absolute paths on the machine that packed them."""
    programs: list[str] = []
    """What its command names within its folder. These are not sent."""
    unsent: dict[str, str] = {}
    """The hashes of all its files that a worker must have already."""
    packed_at: float = 0.0

    @classmethod
    def of(cls, spec: BotSpec) -> "PackedBot":
        check_version(spec)
        if spec.kind == "command":
            return cls(_with_its_place(spec))
        # A bridge reads its ``params=`` itself. Other bots' values travel in the match.
        options = {k: v for k, v in spec.options.items() if k != "params" or spec.is_bridged}
        named = {k: str(spec.path(v).resolve()) for k, v in options.items() if k in DATA_OPTIONS}
        paths = [*named.values(), *map(str, _modules(replace(spec, options={})))]
        sent = replace(spec, options=options | named, folder=_needed_folder(spec), digests=None)
        if programs := _programs_in_folder(spec):
            sent.folder = str(spec.path("").resolve())
        own = set(map(str, all_files(replace(spec, options={})))).difference(paths)
        unsent = {path: digest for path, digest in fix_version(spec).items() if path in own}
        return cls(sent, {path: read_bytes(path) for path in paths}, programs, unsent, time.time())

    def unpack(self, folder: Path) -> BotSpec:
        """Return the bot as this machine can start it.

        On a shared disk it runs where it is, beside any data that it reads. Otherwise its files
        are written below the folder, each under its whole path, so that they find one another.
        """
        touched = {path: each for path, each in self.unsent.items() if self._is_touched(path)}
        check_version(replace(self.spec, digests=touched))
        spec = replace(self.spec, options=dict(self.spec.options))
        if not all(holds(Path(path), content) for path, content in self.files.items()):
            self._write(spec, folder)
        if spec.folder and not all(Path(each).exists() for each in (spec.folder, *self.programs)):
            spec.folder = spec.digests = None
        return spec

    def _is_touched(self, path: str) -> bool:
        """Tell an edit on a shared disk from a machine's own build, which may well differ."""
        try:
            return Path(path).stat().st_ctime > self.packed_at - FILE_CLOCK_SLACK
        except OSError:
            return False

    def _write(self, spec: BotSpec, folder: Path) -> None:
        """Write the files, and make the spec name the copies."""

        def copy_of(path: str) -> str:
            return str(folder.joinpath(*Path(path).parts[1:]))

        for path, content in self.files.items():
            (copy := Path(copy_of(path))).parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
        spec.options |= {k: copy_of(v) for k, v in spec.options.items() if k in DATA_OPTIONS}
        if spec.kind == "file":
            spec.target = copy_of(spec.target)
            spec.folder = spec.folder and copy_of(spec.folder)
        if pickled := spec.pickled:
            spec.pickled = replace(
                pickled,
                import_path=[copy_of(str(Path(each).resolve())) for each in pickled.import_path],
                modules=[copy_of(str(Path(each).resolve())) for each in pickled.modules],
            )


def _modules(spec: BotSpec) -> Iterator[Path]:
    """Yield the author's modules, and the files that make the bot's folders packages."""
    if spec.is_python_source:
        yield from all_files(spec)
    if spec.kind == "file":
        yield from filter(Path.is_file, (up / "__init__.py" for up in Path(spec.target).parents))


def _programs_in_folder(spec: BotSpec) -> list[str]:
    """Return the files that a command such as ``./new`` finds from the folder where it runs."""
    if not (spec.is_bridged or spec.kind == "exec"):
        return []
    folder, files = spec.path("").resolve(), all_files(replace(spec, options={}))
    return [str(file) for file in files if file.is_relative_to(folder)]


def _needed_folder(spec: BotSpec) -> str | None:
    """Return the bot's working folder, if it is the bot's own or some import is found in it."""
    if spec.home or spec.kind != "file":
        return spec.home
    file, folder = Path(spec.target), spec.path("").resolve()
    needed = BotFile(file, folder).modules() != BotFile(file, file.parent).modules()
    return str(folder) if needed else None


def _with_its_place(spec: BotSpec) -> BotSpec:
    """A referee and its bots are not sent. They run in the same folder, where a worker has it."""
    placed = replace(spec, folder=str(spec.path("").absolute()))
    if "params" in spec.options:
        placed.declared, placed.options = given_parameters(spec.declared, spec.options), {}
    return placed
