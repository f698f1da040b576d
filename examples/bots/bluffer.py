"""A poker bot that uses the library.

arena match leduc examples/bots/bluffer.py nash
arena tune leduc examples/bots/bluffer.py --opponent nash
"""

from arena import Bot, Param, Turn


class Bluffer(Bot):
    games = ("leduc", "kuhn", "holdem", "omaha8")
    params = {
        "bluff": Param(0.3, low=0.0, high=1.0),
        "give_up": Param(0.3, low=0.0, high=1.0),
    }

    def act(self, turn: Turn) -> str:
        ranks = [card[0] for card in turn.view["hole"]]
        board = [card[0] for card in turn.view["board"]]
        strong = "A" in ranks or any(rank in board for rank in ranks)
        # turn.rng is the same for whoever holds this hand, which cancels much of the luck.
        if strong or turn.rng.random() < turn.params["bluff"]:
            return "raise" if "raise" in turn.legal else "call"
        if "fold" in turn.legal and turn.rng.random() < turn.params["give_up"]:
            return "fold"
        return "call"
