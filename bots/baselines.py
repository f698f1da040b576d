"""Players with no judgement at all, to measure others against."""

from protocol.bot import Bot
from protocol.turns import Turn

POKER = ("omaha8", "holdem", "nlhe", "leduc", "kuhn")


class Baseline(Bot):
    stateless = True
    instant = True


class Random(Baseline):
    """Plays every legal action equally often."""

    def act(self, turn: Turn) -> dict[str, float]:
        return dict.fromkeys(turn.legal, 1 / len(turn.legal))


class Caller(Baseline):
    """Always checks or calls."""

    games = POKER

    def act(self, turn: Turn) -> str:
        return "call"


class Raiser(Baseline):
    """Raises whenever it may, and else calls."""

    games = POKER

    def act(self, turn: Turn) -> str:
        return "raise" if "raise" in turn.legal else "call"
