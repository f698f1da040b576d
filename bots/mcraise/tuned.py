"""McRaise with the opponent models that ``arena tune`` found. Each file holds its command."""

from bots.mcraise.player import OPPONENT_MODEL, McRaise
from bots.mcraise.sampling import SAMPLES, SampleCount
from bots.shipped import shipped_values, with_defaults


class McRaiseTuned(McRaise):
    """McRaise with its opponent model tuned against the default one, in heads-up omaha8."""

    params = with_defaults(OPPONENT_MODEL, shipped_values("bots.mcraise", "tuned.toml"))


class McRaiseBoardTuned(McRaise):
    """The McRaise that reads the board, with its opponent model tuned in heads-up omaha8."""

    params = with_defaults(OPPONENT_MODEL, shipped_values("bots.mcraise", "board-tuned.toml"))

    def __init__(self, samples: SampleCount = SAMPLES) -> None:
        super().__init__(samples, reads_board=True)
