"""Players with no judgement at all, to measure others against."""

from protocol.bot import Bot
from protocol.turns import Turn

POKER = ("omaha8", "holdem", "leduc", "kuhn")


class Random(Bot):
    """Plays every legal action equally often."""

    def act(self, turn: Turn) -> dict[str, float]:
        return dict.fromkeys(turn.legal, 1 / len(turn.legal))


class Caller(Bot):
    """Always checks or calls."""

    games = POKER

    def act(self, turn: Turn) -> str:
        return "call"


class Raiser(Bot):
    """Raises whenever it may, and else calls."""

    games = POKER

    def act(self, turn: Turn) -> str:
        return "raise" if "raise" in turn.legal else "call"
