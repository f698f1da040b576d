"""The files that a bot is made of, to notice when one changes between two sittings."""

import hashlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from arena.launch.spec import DATA_OPTIONS, BotSpec, GivenBot, parse_bot, split_command
from protocol.errors import ArenaError

SCRIPTS = {".py", ".js", ".mjs", ".cjs", ".ts", ".sh", ".jar", ".rb", ".lua", ".pl", ".jl", ".dll"}


def _sources(spec: BotSpec) -> list[str]:
    """Return the files that a bot is visibly made of, and not those that it may write."""
    paths = [spec.options[key] for key in DATA_OPTIONS if key in spec.options]
    if spec.kind == "file":
        paths.append(spec.target)
    elif spec.kind == "exec" or spec.is_bridged:
        program, *words = split_command(spec.target)
        paths += [program, *(word for word in words if Path(word).suffix.lower() in SCRIPTS)]
    return paths


def read_sources(spec: BotSpec) -> list[tuple[Path, bytes]]:
    """Return the path and content of each of a bot's files that exists."""
    found = []
    for text in _sources(spec):
        with suppress(OSError, ValueError):
            if (path := spec.path(text)).is_file():
                found.append((path.resolve(), path.read_bytes()))
    return found


def source_digests(bots: Iterable[GivenBot], folder: Path | None = None) -> dict[str, str]:
    """Return what a recipe keeps under ``sources``: a hash for each file and class of the bots."""
    digests = {}
    for number, spec in enumerate((parse_bot(bot, folder) for bot in bots), start=1):
        if spec.pickled:  # Two classes may have one name.
            digests[f"{spec.text}#{number}"] = spec.pickled.digest
        for path, content in read_sources(spec):
            digests[str(path)] = hashlib.sha256(content).hexdigest()
    return digests


def check_unchanged(digests: Mapping[str, str], bots: Iterable[GivenBot]) -> None:
    """Refuse to go on with other bots than those that began."""
    now = source_digests(bots)
    for source, digest in digests.items():
        with suppress(OSError):
            if (now.get(source) or hashlib.sha256(Path(source).read_bytes()).hexdigest()) == digest:
                continue
        raise ArenaError(
            f"{source} has changed or gone since this run began, so two versions would be mixed "
            "in one result. Start anew, or add --allow-changes."
        )
