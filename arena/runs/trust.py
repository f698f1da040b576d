"""Whether a stored plan may be followed.

Resuming starts the programs and writes the files that a run's plan names. At a served arena anyone
with a scheduler's token can store one, so each user remembers those that they sent.
"""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

import msgspec

from arena.execution.referee_program.repeating import RECIPE_KEY
from protocol.errors import ArenaError, printable
from protocol.messages import SERVED
from protocol.owner_keys import data_folder
from protocol.records import Json


def remember(recipe: Json) -> None:
    """Note that this account sent a recipe."""
    if recipe:
        with suppress(OSError):  # Then resuming will ask for --trust.
            _receipt(recipe).parent.mkdir(0o700, parents=True, exist_ok=True)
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
    own = {key: value for key, value in recipe.items() if key not in (SERVED, RECIPE_KEY)}
    digest = hashlib.sha256(msgspec.json.encode(own, order="sorted")).hexdigest()
    return data_folder() / "recipes" / digest
