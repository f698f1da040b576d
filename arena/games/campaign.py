"""Campaign, the air war of Dahl (2002, §6.1), in which both sides move at once."""

from collections.abc import Sequence
from functools import cache

from arena.games.base import Deal, Game, State
from protocol.errors import ArenaError
from protocol.turns import View

MAX_UNITS = 30
MAX_ROUNDS = 100
STOPPED_BY_A_DEFENDER = 2

Pair = tuple[int, int]


class Campaign(Game):
    """Dahl's air campaign: each round, both sides split their units into defence, profit, attack.

    An action is ``D,P,A``, and both sides choose at once. Each adds its P to its profit. Each unit
    in defence stops two attackers, and every other attacker destroys a unit. After the last round
    the side with more profit plus units wins.
    """

    win_loss = True
    hidden = False

    def __init__(self, units: int = 5, rounds: int = 5) -> None:
        for name, value, most in (("units", units, MAX_UNITS), ("rounds", rounds, MAX_ROUNDS)):
            if not 1 <= value <= most:
                raise ArenaError(f"campaign: {name} must be from 1 to {most}, not {value}.")
        self.units = units
        self.rounds = rounds

    def start(self, deal: Deal, players: int) -> "Battle":
        return Battle((self.units, self.units), (0, 0), self.rounds)


@cache
def allocations(units: int) -> tuple[str, ...]:
    """Return every way to split the units. A side with none left still moves.

    >>> allocations(1)
    ('0,0,1', '0,1,0', '1,0,0')
    """
    return tuple(
        f"{defence},{profit},{units - defence - profit}"
        for defence in range(units + 1)
        for profit in range(units - defence + 1)
    )


@cache
def roles(action: str) -> tuple[int, int, int]:
    """Return a legal action's units in defence, profit and attack."""
    defence, profit, attack = map(int, action.split(","))
    return defence, profit, attack


def survivors(units: int, defence: int, enemy_attack: int) -> int:
    """Return a side's units after each attacker that gets through has destroyed one."""
    losses = enemy_attack - STOPPED_BY_A_DEFENDER * defence
    return units if losses <= 0 else max(0, units - losses)


class Battle(State):
    """A game of Campaign. Seat 0 is Blue and seat 1 is Red."""

    def __init__(self, units: Pair, profit: Pair, rounds_left: int) -> None:
        self.units = units
        self.profit = profit
        self.rounds_left = rounds_left
        self.to_act = (0, 1)
        self.actions = []

    def legal(self, seat: int) -> Sequence[str]:
        return allocations(self.units[seat])

    def view(self, seat: int) -> View:
        return {
            "units": self.units,
            "profit": self.profit,
            "rounds_left": self.rounds_left,
            "actions": tuple(self.actions),
        }

    def push(self, *actions: str) -> None:
        blue_defence, blue_profit, blue_attack = roles(actions[0])
        red_defence, red_profit, red_attack = roles(actions[1])
        self.actions += actions
        self.units = (
            survivors(self.units[0], blue_defence, red_attack),
            survivors(self.units[1], red_defence, blue_attack),
        )
        self.profit = (self.profit[0] + blue_profit, self.profit[1] + red_profit)
        self.rounds_left -= 1
        if not self.rounds_left:
            lead = self.units[0] + self.profit[0] - self.units[1] - self.profit[1]
            blue = 1.0 if lead > 0 else 0.0 if lead < 0 else 0.5
            self.payoffs = [blue, 1 - blue]
            self.to_act = ()
