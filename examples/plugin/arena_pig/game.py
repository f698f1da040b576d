"""The rules of Pig."""

from collections.abc import Sequence
from random import Random
from typing import Any

from arena import ArenaError, Game, State


class Pig(Game):
    """Pig: roll to add to your stake, hold to bank it, and lose it on a 1."""

    win_loss = True

    def __init__(self, goal: int = 50) -> None:
        if not 1 <= goal <= 1000:
            raise ArenaError(f"pig: goal must be from 1 to 1000, not {goal}.")
        self.goal = goal

    def deal(self, rng: Random, players: int) -> dict[str, Any]:
        # Each seat has dice of its own, so that its rolls are the same in every leg.
        return {"dice": [f"{rng.getrandbits(128):x}" for _ in range(players)]}

    def start(self, deal: dict[str, Any], players: int) -> State:
        return Race(self.goal, [Random(seed) for seed in deal["dice"]])


class Race(State):
    def __init__(self, goal: int, dice: list[Random]) -> None:
        self.goal, self.dice = goal, dice
        self.banked, self.stake = [0, 0], 0
        self.to_act = (0,)
        self.actions = []

    def legal(self, seat: int) -> Sequence[str]:
        return ("roll", "hold") if self.stake else ("roll",)

    def view(self, seat: int) -> dict[str, Any]:
        return {"goal": self.goal, "banked": list(self.banked), "stake": self.stake}

    def push(self, *actions: str) -> None:
        (seat,) = self.to_act
        self.actions += actions
        if actions[0] == "hold":
            self.banked[seat] += self.stake
            self.stake = 0
        else:
            face = 1 + int(6 * self.dice[seat].random())
            self.stake = 0 if face == 1 else self.stake + face
        if self.banked[seat] + self.stake >= self.goal:
            self.payoffs = [float(each == seat) for each in (0, 1)]
            self.to_act = ()
        elif not self.stake:
            self.to_act = (1 - seat,)
