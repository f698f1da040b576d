"""A bot for matching pennies that answers with probabilities, and lets the library draw."""

from arena import Bot, Param, Turn


class Coin(Bot):
    games = ("pennies",)
    params = {
        "heads": Param(0.5, low=0.0, high=1.0),
        "contrary": Param(0, low=0, high=1, integer=True),
    }

    def act(self, turn: Turn) -> dict[str, float]:
        heads = turn.params["heads"]
        if turn.params["contrary"] and turn.seat == 1:  # This seat wins when the coins differ.
            heads = 1 - heads
        return {"heads": heads, "tails": 1 - heads}
