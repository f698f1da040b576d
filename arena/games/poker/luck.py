"""The luck of a hand, as control variates in the manner of AIVAT (Burch et al., 2018).

A fixed function gives each point of a hand a value for each seat. Each time that chance moves,
the luck is the value after it less the mean value of all that it might have done. That has mean
zero whatever the function is, and however the bots play.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from arena.games.base import Policy
from arena.games.poker.betting import Pot
from arena.games.poker.spots import Spot, Spots
from arena.games.poker.stakes import Stakes

Seats = tuple[int, ...]
Prospects = Callable[[Seats, Seats, int], Sequence[float]]
"""Given the seats in a pot, the seats whose cards are dealt, and the round, it returns the expected
showdown share of each of the first, exactly or without bias."""


class HandLuck(NamedTuple):
    """Each has an entry for each seat, in chips."""

    hole: list[float]
    board: list[float]
    all_in: list[float]
    draws: list[float]


class Ending(NamedTuple):
    """How a hand is taken to end, for its value: the last bet is called, and all check."""

    pots: list[Pot]
    spent: list[float]


@lru_cache(maxsize=4096)
def assumed_ending(spot: Spot) -> Ending:
    """Count a bet only as often as it must be called, so that a huge one is not taken as called."""
    betting = spot.betting.copy()
    live = [seat for seat, out in enumerate(betting.folded) if not out]
    if spot.to_act:
        owed = betting.level - sorted(betting.spent[seat] for seat in live)[-2]
        betting.level -= owed * owed / betting.pot
        for seat in live:
            betting.spent[seat] = min(betting.level, betting.stacks[seat])
    return Ending(betting.pots(), betting.spent)


def draws_bound(stakes: Stakes) -> float:
    """Return the most chips that the draws of one hand may count for, together."""
    return stakes.most_spent(len(stakes.bets))


def cards_bound(stakes: Stakes, players: int) -> float:
    """Return the most chips that the cards of one hand can count for, together.

    No term exceeds the pot that its cards are dealt to. Heads-up nor does their sum, since the
    pots only grow and each term starts from the share at which the last one ended.
    """
    rounds = len(stakes.bets)
    pot = players * stakes.most_spent(max(rounds - 1, 1))
    return pot if players == 2 else pot * (players + rounds - 1)


class LuckMeter:
    """Follows one hand.

    A seat's hole cards count as dealt only when it first acts, since nothing before can depend on
    them. So their luck is weighed by the betting until then, which pairing does not cancel.
    """

    def __init__(self, spots: Spots, prospects: Prospects) -> None:
        self._spots, self._spot = spots, spots.first
        self._prospects = lru_cache(maxsize=None)(prospects)
        self._players = len(self._spot.betting.spent)
        self._dealt: Seats = ()
        self._round = 0
        self.terms = HandLuck(*([0.0] * self._players for _ in HandLuck._fields))

    def follow(self, actions: Sequence[str], drawn: Mapping[int, Policy]) -> HandLuck:
        for index, action in enumerate(actions):
            self._deal_hole(self._spot.betting.actor)
            if len(policy := drawn.get(index, {})) > 1:
                self._draw(policy, action)
            self._spot = self._after(action)
            if self._spot.round > self._round:
                self._deal_board()
        return self.terms

    def _deal_hole(self, seat: int) -> None:
        if seat not in self._dealt:
            before = self._value(self._spot)
            self._dealt += (seat,)
            _add_change(self.terms.hole, before, self._value(self._spot))

    def _deal_board(self) -> None:
        for seat in range(self._players):  # One who is all in for a blind has never acted.
            self._deal_hole(seat)
        before = self._value(self._spot)
        self._round = self._spot.round
        term = self.terms.board if self._spot.to_act else self.terms.all_in
        _add_change(term, before, self._value(self._spot))

    def _draw(self, policy: Policy, action: str) -> None:
        values = {each: self._value(self._after(each)) for each in policy}
        seats, so_far = range(self._players), self.terms.draws
        mean = [sum(policy[each] * values[each][seat] for each in policy) for seat in seats]
        # A weight that is fixed before the draw keeps the sum in its bound, and the mean at zero.
        room = draws_bound(self._spot.betting.structure) - max(map(abs, so_far))
        worst = max(abs(value[seat] - mean[seat]) for value in values.values() for seat in seats)
        _add_change(so_far, mean, values[action], room / worst if worst > max(room, 0) else 1)

    def _after(self, action: str) -> Spot:
        return self._spot.after.get(action) or self._spots.grow(self._spot, action)

    def _value(self, spot: Spot) -> list[float]:
        """Return each seat's expected payoff in a spot, by the cards that are dealt so far."""
        pots, spent = assumed_ending(spot)
        value = [-chips for chips in spent]
        for chips, seats in pots:
            shares = self._prospects(seats, self._dealt, self._round) if len(seats) > 1 else (1,)
            for seat, share in zip(seats, shares):
                value[seat] += chips * share
        return value


def _add_change(
    term: list[float], before: list[float], after: list[float], weight: float = 1
) -> None:
    for seat, (old, new) in enumerate(zip(before, after)):
        term[seat] += weight * (new - old)
