"""A bot for Pig."""

from arena import Bot, Param, Turn


class Holder(Bot):
    """Rolls until its stake reaches a threshold."""

    games = ("pig",)
    params = {"threshold": Param(10, low=2, high=50, integer=True)}

    def act(self, turn: Turn) -> str:
        return "hold" if turn.view["stake"] >= turn.params["threshold"] else "roll"
