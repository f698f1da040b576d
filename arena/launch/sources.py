"""The files that a bot is made of, to notice when one changes between two sittings."""

import hashlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from arena.files.reading import user_path
from arena.launch.spec import BotSpec, parse_bot, split_command
from protocol.errors import ArenaError

SCRIPTS = {".py", ".js", ".mjs", ".cjs", ".ts", ".sh", ".jar", ".rb", ".lua", ".pl", ".jl", ".dll"}


def _sources(spec: BotSpec) -> list[str]:
    """Return the files that a bot is visibly made of, and not those that it may write."""
    paths = [spec.options[key] for key in ("params", "file") if key in spec.options]
    if spec.kind == "file":
        paths.append(spec.target)
    elif spec.kind in ("exec", "acpc"):
        program, *words = split_command(spec.target)
        paths += [program, *(word for word in words if Path(word).suffix.lower() in SCRIPTS)]
    return paths


def read_sources(spec: BotSpec) -> list[tuple[Path, bytes]]:
    """Return the path and content of each of a bot's files that exists."""
    found = []
    for text in _sources(spec):
        with suppress(OSError, ValueError):
            if (path := user_path(text)).is_file():
                found.append((path.resolve(), path.read_bytes()))
    return found


def source_digests(bots: Iterable[str]) -> dict[str, str]:
    """Return what a recipe keeps under ``sources``: a hash for each of the bots' files."""
    files = (each for text in bots for each in read_sources(parse_bot(text)))
    return {str(path): hashlib.sha256(content).hexdigest() for path, content in files}


def check_unchanged(digests: Mapping[str, str]) -> None:
    """Refuse to go on with other bots than those that began."""
    for path, digest in digests.items():
        with suppress(OSError):
            if hashlib.sha256(Path(path).read_bytes()).hexdigest() == digest:
                continue
        raise ArenaError(
            f"{path} has changed or gone since this run began, so two versions would be mixed in "
            "one result. Start anew, or add --allow-changes."
        )
