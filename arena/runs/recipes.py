"""A run's recipe, which says how to resume it, and whether it may be followed.

Resuming starts the programs and writes the files that a run's recipe names. At a served arena
anyone with a scheduler's token can store one, so each user remembers those that they sent.
"""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import msgspec

from arena.conditions.sandbox_limits import SandboxLimits
from protocol.errors import ArenaError, printable
from protocol.messages import SERVED
from protocol.records import Json


class Recipe(msgspec.Struct, kw_only=True):
    """What the recipe of any kind of run may hold."""

    cwd: str = ""
    """The folder in which the run began."""
    sources: dict[str, str] = {}
    """Hashes of the bots' files, which resuming checks."""
    resumable: bool = True
    """False for a match in which a person sat, since no command can start them again."""
    referee: str = ""
    """The game as it was given, if that is ``referee:COMMAND``. Nothing else holds the command."""
    sandbox: SandboxLimits | None = None


R = TypeVar("R", bound=Recipe)


def read_recipe(stored: Json | None, kind: type[R]) -> R:
    """Return a stored recipe, unless another program wrote it in a form of its own."""
    try:
        return msgspec.convert(stored or {}, kind)
    except msgspec.ValidationError as error:
        raise ArenaError(f"this run was not stored by an `arena` command: {error}.") from None


def check_format(stored: Json | None, newest: int, what: str) -> None:
    """Refuse a recipe from a later release."""
    version = (stored or {}).get("format")
    if isinstance(version, int) and version > newest:
        raise ArenaError(
            f"this {what} is in format {version}, but this release reads only up to {newest}. "
            "Upgrade duplicate-arena."
        )


def is_resumable(stored: Json | None) -> bool:
    """Return whether ``arena resume`` could go on with a run."""
    try:
        return read_recipe(stored, Recipe).resumable
    except ArenaError:
        return False


def remember(recipe: Json) -> None:
    """Note that this account sent a recipe."""
    if recipe:
        with suppress(OSError):  # Then resuming will ask for --trust.
            _receipt(recipe).parent.mkdir(parents=True, exist_ok=True)
            _receipt(recipe).touch()


def vet(recipe: Json, run_id: int, *, remote: bool) -> None:
    """Refuse a recipe that may be someone else's."""
    if recipe and (remote or SERVED in recipe) and not _receipt(recipe).exists():
        raise ArenaError(
            f"run {run_id} was not scheduled from this account, and resuming would start the "
            f"programs that it names:\n  {printable(json.dumps(recipe), 4000)}\n"
            "If you trust that, add --trust."
        )


def _receipt(recipe: Json) -> Path:
    import platformdirs

    own = {key: value for key, value in recipe.items() if key != SERVED}
    digest = hashlib.sha256(msgspec.json.encode(own, order="sorted")).hexdigest()
    return platformdirs.user_data_path("duplicate-arena") / "recipes" / digest
