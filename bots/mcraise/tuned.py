"""McRaise with the opponent model that ``arena tune`` found. Its file holds the command."""

import msgspec

from arena.files.reading import shipped_path
from arena.formats.paramfile import read_values
from bots.mcraise.player import OPPONENT_MODEL, McRaise
from protocol.params import Param


def _tuned() -> dict[str, Param]:
    values = read_values(shipped_path("bots.mcraise", "tuned.toml"))
    return {
        name: msgspec.structs.replace(param, default=values[name])
        for name, param in OPPONENT_MODEL.items()
    }


class McRaiseTuned(McRaise):
    """McRaise with its opponent model tuned against the default one, in heads-up omaha8."""

    params = _tuned()
