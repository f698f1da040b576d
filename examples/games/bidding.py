"""A game in one file: arena match examples/games/bidding.py random random"""

from random import Random
from typing import Any

from arena import ArenaError, Game, State


class Bidding(Game):
    """Bid for prizes from a fixed purse.

    The prizes come up one at a time. Both players bid at once, and both pay what they bid. The
    higher bid takes the prize, and equal bids leave it. Whoever takes more in prizes wins.
    """

    win_loss = True

    def __init__(self, prizes: int = 6, purse: int = 20) -> None:
        if not (1 <= prizes <= 100 and 1 <= purse <= 1000):
            raise ArenaError("bidding takes 1 to 100 prizes, and a purse of 1 to 1,000.")
        self.prizes, self.purse = prizes, purse

    def deal(self, rng: Random, players: int) -> dict[str, Any]:
        return {"prizes": [rng.randint(1, 10) for _ in range(self.prizes)]}

    def start(self, deal: dict[str, Any], players: int) -> State:
        return Auction(deal["prizes"], self.purse)

    def describe(self, view: dict[str, Any]) -> str:
        now = f"Prize: {view['prize']}, and {view['left'] - 1} more" if view["left"] else "Over"
        return f"{now}\nPurses: {view['purses']}\nWon:    {view['won']}"


class Auction(State):
    def __init__(self, prizes: list[int], purse: int) -> None:
        self.prizes, self.purses, self.won = list(prizes), [purse, purse], [0, 0]
        self.to_act, self.actions = (0, 1), []

    def legal(self, seat: int) -> list[str]:
        return [str(bid) for bid in range(self.purses[seat] + 1)]

    def view(self, seat: int) -> dict[str, Any]:
        prize, left = self.prizes[0] if self.prizes else None, len(self.prizes)
        return {"prize": prize, "left": left, "purses": self.purses[:], "won": self.won[:]}

    def push(self, *actions: str) -> None:
        self.actions += actions
        bids, prize = [int(action) for action in actions], self.prizes.pop(0)
        for seat in (0, 1):
            self.purses[seat] -= bids[seat]
            self.won[seat] += prize if bids[seat] > bids[1 - seat] else 0
        if not self.prizes:
            lead = self.won[0] - self.won[1]
            first = 1.0 if lead > 0 else 0.0 if lead < 0 else 0.5
            self.to_act, self.payoffs = (), [first, 1 - first]
