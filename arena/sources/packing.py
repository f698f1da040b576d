"""Sending a bot to be started on another machine, where it must be the same version."""

import math
import zlib
from pathlib import Path
from typing import cast

from msgspec import Struct
from msgspec.structs import replace

from arena.cache import cache_dir
from arena.files.copies import below
from arena.files.reading import holds, is_file, read_bytes
from arena.sources.commits import Commit
from arena.sources.parsing import in_folder
from arena.sources.spec import DATA_OPTIONS, AnySpec, BotSpec, Command, PythonBot
from arena.sources.version import SourceChanged
from protocol.errors import ArenaError

SAME_WORK = 0.001
"""Toga II counts a few more nodes or fewer each time."""


class PackedBot(Struct):
    """A bot with its files. A program is not sent, so the other machine must have it."""

    spec: AnySpec
    files: dict[str, bytes] = {}
    """By their resolved paths on the machine that packed them."""
    fingerprint: dict[str, int] | None = None
    """How its program plays, if its bridge can tell. Another build that plays so will do."""
    is_local: bool = False
    archive: bytes = b""
    """The files of its commit, if it has one. The other machine builds it for itself."""

    @classmethod
    def here(cls, spec: BotSpec) -> "PackedBot":
        """Pack a bot for another process on this machine."""
        if not spec.is_ours_to_start:
            raise ArenaError(f"a cluster or a referee starts its own bots, so not {spec.label}.")
        placed = replace(cast(AnySpec, spec), options=dict(spec.options), fixed=spec.version)
        return cls(in_folder(placed, spec.path().resolve()), is_local=True)

    @classmethod
    def of(cls, spec: BotSpec, fingerprint: dict[str, int] | None = None) -> "PackedBot":
        placed = cls.here(spec).spec
        placed.check_version()
        paths = [spec.path(value) for key, value in spec.options.items() if key in DATA_OPTIONS]
        if isinstance(spec, PythonBot):
            packages = (up / "__init__.py" for module in spec.modules() for up in module.parents)
            paths += [*map(Path, spec.find_version().files), *packages]
        archive = b""
        if commit := spec.commit:
            paths = [path for path in paths if not commit.holds(path)]
            archive = zlib.compress(commit.archive.read_bytes(), 1)
        files = {str(path.resolve()): read_bytes(path) for path in paths if is_file(path)}
        return cls(placed, files, fingerprint, archive=archive)

    def unpack(self, folder: Path) -> BotSpec:
        """Return the bot as this machine can start it.

        On a shared disk it runs where it is. Otherwise its files are written below the folder,
        each under its whole path, so that they find one another. A program that is another
        version is refused, unless it has a fingerprint to be compared with.
        """
        if self.is_local:
            return self.spec
        spec, wanted = replace(self.spec, fixed=None), self.spec.version.digest
        if spec.commit:
            spec = self._with_commit_here(spec, spec.commit)
        if not all(holds(Path(path), content) for path, content in self.files.items()):
            spec = self._written(spec, folder)
        places = [replace(spec)] if spec.path().is_dir() else []
        places += [] if spec.commit else [replace(spec, folder=None)]
        best = max(places, key=lambda x: (x.version.digest == wanted, len(x.version.files)))
        if self.differs_from(best) and not self.fingerprint:
            raise self.refusal(best)
        return best

    def differs_from(self, found: BotSpec) -> bool:
        """Return whether the program that was unpacked is not the one that was packed."""
        is_rebuilt = bool(found.commit and self.fingerprint)
        differs = is_rebuilt or found.version.digest != self.spec.version.digest
        return isinstance(found, Command) and differs

    def plays_like(self, other: dict[str, int] | None) -> bool:
        """Return whether another build's fingerprint has the same answers, for the same work."""
        ours, theirs = self.fingerprint or {}, other or {}
        return ours.keys() == theirs.keys() and all(
            math.isclose(work, theirs[answer], rel_tol=SAME_WORK) for answer, work in ours.items()
        )

    def refusal(self, found: BotSpec) -> SourceChanged:
        ours, theirs = (each.version.files for each in (self.spec, found))
        differing = [path for path, digest in theirs.items() if digest not in ours.values()]
        missing = [path for path, digest in ours.items() if digest not in theirs.values()]
        return SourceChanged(
            f"{self.spec.label} is another version there than the one that this run began with: "
            f"{next(iter(differing + missing), 'a file')} has changed or is missing."
        )

    def _with_commit_here(self, spec: AnySpec, theirs: Commit) -> AnySpec:
        """Unpack its commit into our own cache, and return a spec that names that copy."""
        ours = replace(theirs, cache=str(cache_dir().resolve()))
        ours.keep(zlib.decompress(self.archive))

        def moved(path: str) -> str:
            is_inside = theirs.holds(path)
            return str(ours.tree / Path(path).relative_to(theirs.tree)) if is_inside else path

        options = {key: moved(value) for key, value in spec.options.items()}
        return replace(spec.moved(moved), commit=ours, options=options)

    def _written(self, spec: AnySpec, folder: Path) -> AnySpec:
        """Write the files, and return a spec that names the copies."""

        def copy_of(path: str | Path) -> str:
            return str(below(folder, Path(path).resolve()))

        for path, content in self.files.items():
            (copy := Path(copy_of(path))).parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
        moved = spec.options if isinstance(spec, PythonBot) else DATA_OPTIONS
        named = {
            key: copy_of(spec.path(value)) for key, value in spec.options.items() if key in moved
        }
        spec.options = spec.options | {key: path for key, path in named.items() if is_file(path)}
        if isinstance(spec, PythonBot) and not spec.commit:
            spec = spec.moved(copy_of)
            spec.path().mkdir(parents=True, exist_ok=True)
        return spec
