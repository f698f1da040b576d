"""The betting of a hand, with or without a limit, apart from any cards."""

import re
from typing import NamedTuple

from arena.games.poker.stakes import Stakes
from protocol.turns import Ranges

FOLD, CALL, RAISE = "fold", "call", "raise"
ACTIONS = {"f": FOLD, "c": CALL, "r": RAISE}
"""By the letter that stands for each in a betting string."""
STEP = re.compile(r"([fcr])([0-9]*)")


def actions_in(text: str) -> list[str]:
    """Return the actions of a betting string.

    >>> actions_in("r250c/cr")
    ['raise 250', 'call', 'call', 'raise']
    """
    return [f"{ACTIONS[letter]} {total}".rstrip() for letter, total in STEP.findall(text)]


class Pot(NamedTuple):
    chips: float
    seats: tuple[int, ...]
    """Those who can win it."""


class Betting:
    """The betting of one hand. Seat 0 is first after the button."""

    def __init__(self, stakes: Stakes, players: int) -> None:
        self.structure = stakes
        self.stacks = stakes.seat_stacks(players)
        """As the hand began."""
        self.spent = [stakes.ante] * players
        self.folded = [False] * players
        self.active = players
        """How many seats have not folded."""
        self.able = players
        """How many of those are not all in."""
        self.text = ""
        """A letter for each action, with a slash between rounds, as in ``rc/cr``. Without a limit,
        a raise also has the seat's total for the hand, as in ``r250c``."""
        last = self._post_blinds()
        self.level = max(self.spent)
        """What a seat must have spent in all to stay in."""
        self._open_round(0)
        if self.able == 1 and self.spent[self._next_after(last)] == self.level:
            self.waiting = 0
        self._move_on(last)

    def copy(self) -> "Betting":
        other = Betting.__new__(Betting)
        other.__dict__ = self.__dict__.copy()
        other.spent, other.folded = self.spent[:], self.folded[:]
        return other

    @property
    def pot(self) -> float:
        return sum(self.spent) + sum(self.structure.dead)

    def to_call(self, seat: int) -> float:
        return min(self.level, self.stacks[seat]) - self.spent[seat]

    def choices(self) -> tuple[str, ...]:
        """Return the actor's legal actions. There is no fold when checking is free."""
        owed = self.level - self.spent[self.actor]
        may_raise = self.raises_left and self.able > 1 and self.stacks[self.actor] > self.level
        if self.structure.rules == "phh" and self.actor in self._acted and owed < self._largest:
            may_raise = False
        if most := self.structure.round_actions:
            taken = len(STEP.findall(self.text.rpartition("/")[2]))
            may_raise = may_raise and taken + len(self.spent) <= most
        if owed:
            return (FOLD, CALL, RAISE) if may_raise else (FOLD, CALL)
        return (CALL, RAISE) if may_raise else (CALL,)

    def least_raise(self) -> float:
        """Return the actor's total after the least raise, or under a limit the only one."""
        return min(self._least, self.stacks[self.actor])

    def total_after(self, raise_: str) -> float:
        """Return the actor's total after a raise, with or without an amount."""
        return self.least_raise() if raise_ == RAISE else int(raise_.removeprefix(RAISE))

    def ranges(self, choices: tuple[str, ...] = ()) -> Ranges:
        """Return the totals that the actor may raise to, if there is a choice of them."""
        if not self.structure.no_limit or RAISE not in (choices or self.choices()):
            return {}
        return {RAISE: [int(self.least_raise()), int(self.stacks[self.actor])]}

    def bet(self, action: str) -> None:
        """Apply the actor's action, and move on to the next seat or round."""
        seat = self.actor
        self.waiting -= 1
        self.text += action[0]
        if action == CALL:
            self._put_in(seat, self.level)
        elif action == FOLD:
            self.folded[seat] = True
            self.active -= 1
            self.able -= 1
        else:
            self._raise(seat, self.total_after(action))
        if self.structure.rules == "phh":
            self._acted += (seat,)
        self._move_on(seat)

    def pots(self) -> list[Pot]:
        """Return the main pot and then the side pots. One for a lone seat is a bet not called."""
        live = [seat for seat, out in enumerate(self.folded) if not out]
        if min(self.stacks) >= self.level:
            return [Pot(self.pot, tuple(live))]
        caps = sorted({self.stacks[seat] for seat in live if self.stacks[seat] < self.level})
        pots, below = [], 0.0
        for cap in [*caps, self.level]:
            chips = sum(min(spent, cap) for spent in self.spent) + sum(self.structure.dead) - below
            below += chips
            if seats := tuple(seat for seat in live if self.stacks[seat] >= cap):
                pots.append(Pot(chips, seats))
            else:  # All who could have won it have folded for nothing.
                pots[-1] = Pot(pots[-1].chips + chips, pots[-1].seats)
        return pots

    def _post_blinds(self) -> int:
        """Return the seat that posted last. Heads-up, the button posts the small blind."""
        last = -1
        for place, blind in enumerate(self.structure.blinds or ()):
            seat = 1 - place if len(self.spent) == 2 else place
            self.spent[seat] = min(self.spent[seat] + abs(blind), self.stacks[seat])
            last = seat if blind > 0 else last
        self.able -= sum(spent == stack for spent, stack in zip(self.spent, self.stacks))
        return last

    def _open_round(self, round_: int) -> None:
        self.round = round_
        self.raises_left = self.structure.raises[round_]
        self.waiting = self.able
        """How many seats must still act before the round can end."""
        self._least = self.level + self.structure.bets[round_]
        self._largest: float = 0
        """The most that the bet has gone up at once in this round."""
        self._acted: tuple[int, ...] = ()

    def _put_in(self, seat: int, total: float) -> None:
        if total >= self.stacks[seat]:
            total = self.stacks[seat]
            self.able -= 1
        self.spent[seat] = total

    def _raise(self, seat: int, total: float) -> None:
        stakes, step = self.structure, total - self.level
        self._largest = max(self._largest, step)
        if stakes.no_limit:
            self.text += str(total)
        if stakes.no_limit and stakes.rules == "acpc":
            self._least = max(self._least, total + step)
        else:
            self._least = total + max(self._largest, stakes.bets[self.round])
        self.level = total
        self.raises_left -= 1
        self.waiting = self.able - 1
        self._put_in(seat, total)

    def _move_on(self, seat: int) -> None:
        self.actor = -1
        """The seat to act, or −1 when the hand is over."""
        if self.active == 1:
            return
        if self.waiting:
            self.actor = self._next_after(seat)
            return
        to_come = len(self.structure.bets) - 1 - self.round
        if to_come and self.able > 1:
            self.text += "/"
            self._open_round(self.round + 1)
            self.actor = self._next_after(-1)
        else:  # After an all-in, the rest of the board is dealt with no more betting.
            self.text += "/" * to_come
            self.round += to_come

    def _next_after(self, seat: int) -> int:
        while True:
            seat = (seat + 1) % len(self.folded)
            if not self.folded[seat] and self.spent[seat] < self.stacks[seat]:
                return seat
