"""McRaise with the opponent model that ``arena tune`` found. Its file holds the command."""

from importlib.resources import as_file, files

import msgspec

from arena.kit.paramfile import read_values
from bots.mcraise.player import OPPONENT_MODEL, McRaise
from protocol.params import Param


def _tuned() -> dict[str, Param]:
    with as_file(files("bots.mcraise") / "tuned.toml") as path:
        values = read_values(path)
    return {
        name: msgspec.structs.replace(param, default=values[name])
        for name, param in OPPONENT_MODEL.items()
    }


class McRaiseTuned(McRaise):
    """McRaise with its opponent model tuned against the default one, in heads-up omaha8."""

    params = _tuned()
