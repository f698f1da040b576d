"""The ready-made bot for Leduc hold'em."""

from bots.learning.players import ShippedPlayer


class SmoothUct(ShippedPlayer):
    """The Leduc strategy that Smooth UCT found in 500 million episodes of self-play."""

    games = ("leduc",)
    package, file = "bots.leduc", "smooth-uct.json"
