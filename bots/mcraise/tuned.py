"""McRaise with the opponent models that ``arena tune`` found. Each file holds its command."""

from arena.files.reading import shipped_path
from arena.formats.paramfile import read_values
from bots.mcraise.player import OPPONENT_MODEL, SAMPLES, McRaise, SampleCount
from protocol.params import Param


def _tuned(file: str) -> dict[str, Param]:
    values = read_values(shipped_path("bots.mcraise", file))
    return {name: param.with_default(values[name]) for name, param in OPPONENT_MODEL.items()}


class McRaiseTuned(McRaise):
    """McRaise with its opponent model tuned against the default one, in heads-up omaha8."""

    params = _tuned("tuned.toml")


class McRaiseBoardTuned(McRaise):
    """The McRaise that reads the board, with its opponent model tuned in heads-up omaha8."""

    params = _tuned("board-tuned.toml")

    def __init__(self, samples: SampleCount = SAMPLES) -> None:
        super().__init__(samples, reads_board=True)
