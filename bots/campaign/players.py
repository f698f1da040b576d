"""The ready-made bots for Campaign with five units and five rounds."""

from bots.learning.players import ShippedPlayer


class Anchor(ShippedPlayer):
    """Campaign networks trained by Dahl's lagging anchor algorithm."""

    games = ("campaign",)
    package, file = "bots.campaign", "anchor.json"


class MinimaxTd(ShippedPlayer):
    """Solves each Campaign move as a matrix game, over values learned by minimax TD."""

    games = ("campaign",)
    package, file = "bots.campaign", "minimax-td.json"
