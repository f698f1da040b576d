"""A no-limit bot that sizes its bets.

arena match nlhe examples/bots/pot_bettor.py caller --luck-adjust
"""

from arena import Bot, Param, Turn


class PotBettor(Bot):
    games = ("nlhe",)
    params = {"size": Param(0.75, low=0.25, high=2.0), "bluff": Param(0.1, low=0.0, high=1.0)}

    def act(self, turn: Turn) -> str | dict[str, float]:
        view, bluff = turn.view, turn.params["bluff"]
        ranks = [card[0] for card in view["hole"] + view["board"]]
        strong = any(ranks.count(rank) > 1 for rank in ranks[:2]) or "A" in ranks[:2]
        if view["to_call"] > 100 or "raise" not in turn.legal:
            return "call" if strong or "fold" not in turn.legal else "fold"
        # The amount is this seat's total for the whole hand, in chips.
        least, most = turn.ranges["raise"]
        total = max(view["spent"]) + round(turn.params["size"] * (view["pot"] + view["to_call"]))
        bet = f"raise {min(max(total, least), most)}"
        # Stated probabilities let --luck-adjust take out the luck of the draw.
        return bet if strong else {bet: bluff, "call": 1 - bluff}
