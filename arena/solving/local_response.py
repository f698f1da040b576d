"""Local best response in heads-up poker (Lisý and Bowling, 2017).

The responder is an ordinary player: it gets its own cards, the board and the betting, and never
the bot's cards or seed. So whatever it wins is a lower bound, however rough its idea of the bot.
"""

from collections.abc import Awaitable, Callable, Iterator, Sequence
from functools import cache
from itertools import islice
from random import Random
from typing import NamedTuple

import numpy as np

from arena.games.base import Deal, Policy
from arena.games.poker.betting import CALL, FOLD, RAISE
from arena.games.poker.rules import Cards, Hand, Poker
from arena.solving.graph import Vector
from protocol.turns import Answer, Turn

LOTS = 10
"""The most lots of hands that are tried, in search of enough that the bot plays as it has."""
OTHER_AMOUNT = 0.01
"""A raise by another amount counts so much, since a bot's amounts may never repeat."""


class Holding(NamedTuple):
    """Cards that the bot might hold, and a seed for its random numbers."""

    hole: Cards
    seed: int


Ask = Callable[[list[Turn]], Awaitable[list[Answer]]]


def turns_at(hand: Hand, holdings: Sequence[Holding], decision: int) -> list[Turn]:
    """Return the turn of the seat that must move, as it would be with each holding."""
    (seat,) = hand.to_act
    view, legal, ranges = hand.view(seat), hand.legal(seat), hand.ranges(seat)
    return [
        Turn(0, "", seed, seat, view | {"hole": hole}, legal, {}, seed, decision, ranges=ranges)
        for hole, seed in holdings
    ]


class LocalResponder:
    """Plays one hand. It keeps about ``samples`` holdings that explain the bot's betting."""

    def __init__(self, game: Poker, hole: Cards, ask: Ask, samples: int, rng: Random) -> None:
        self._game, self._hole, self._ask, self._samples = game, hole, ask, samples
        holdings = _holdings(game, hole, rng)
        self._lot = cache(lambda number: list(islice(holdings, samples)))
        self._known: dict[str, dict[Holding, Policy]] = {}
        """The bot's answers, by the betting that they follow."""
        self._seed = rng.getrandbits(53)

    async def choose(self, board: Cards, actions: list[str]) -> str:
        """Return the action that is worth most if both seats then check to the showdown."""
        hand, _ = self._after(board, actions)
        betting, (seat,) = hand.betting, hand.to_act
        holdings, weights = await self._range(board, actions, 1 - seat)
        shares = [
            self._game.prospects([self._hole, each.hole], board, (), self._seed)[0]
            for each in holdings
        ]
        edge, most = 2 * np.array(shares) - 1, min(betting.stacks)
        worth = {CALL: weights @ edge * min(betting.level, most)}
        for action in _raises(hand):
            policies = await self._policies(board, [*actions, action], holdings)
            folds = np.array([policy.get(FOLD, 0.0) for policy in policies])
            called = edge * min(betting.total_after(action), most)
            worth[action] = weights @ (folds * betting.spent[1 - seat] + (1 - folds) * called)
        if FOLD in hand.legal(seat):
            worth[FOLD] = -betting.spent[seat]
        return max(worth, key=worth.__getitem__)

    async def _range(
        self, board: Cards, actions: list[str], bot: int
    ) -> tuple[list[Holding], Vector]:
        """Return holdings, and the chance of each by Bayes' rule. Any will do if none fits."""
        moves = [
            at for at in range(len(actions)) if self._after(board, actions[:at])[0].to_act == (bot,)
        ]
        found: dict[Holding, float] = {}
        possible: list[Holding] = []
        for number in range(LOTS):
            lot = {each: 1.0 for each in self._lot(number) if set(each.hole).isdisjoint(board)}
            possible += lot
            for at in moves:
                policies = await self._policies(board, actions[:at], list(lot))
                chances = (_chance(policy, actions[at]) for policy in policies)
                lot = {each: lot[each] * chance for each, chance in zip(lot, chances) if chance}
            found |= lot
            if 2 * sum(found.values()) >= self._samples * max(found.values(), default=1):
                break
        found = found or dict.fromkeys(possible, 1.0)
        weights = np.array(list(found.values()))
        return list(found), weights / weights.sum()

    async def _policies(
        self, board: Cards, actions: list[str], holdings: list[Holding]
    ) -> list[Policy]:
        hand, decision = self._after(board, actions)
        known = self._known.setdefault(hand.betting.text, {})
        if new := [each for each in holdings if each not in known]:
            answers = await self._ask(turns_at(hand, new, decision))
            known.update(zip(new, (each.policy or {each.action: 1.0} for each in answers)))
        return [known[each] for each in holdings]

    def _after(self, board: Cards, actions: list[str]) -> tuple[Hand, int]:
        """Return the hand after some betting, and how many turns the seat to move has had."""
        deal: Deal = {"hole": [self._hole] * 2, "board": board}
        hand, movers = self._game.start(deal, 2), []
        for action in actions:
            movers.append(hand.to_act)
            hand.push(action)
        return hand, movers.count(hand.to_act)


def _holdings(game: Poker, own: Cards, rng: Random) -> Iterator[Holding]:
    """Deal out the rest of the deck again and again, so that all cards come equally often."""
    rest = [card for card in game.deck if card not in own]
    while True:
        rng.shuffle(rest)
        for hole in zip(*[iter(rest)] * game.hole_size):
            yield Holding(hole, rng.getrandbits(53))


def _raises(hand: Hand) -> list[str]:
    """Return the raises to consider: without a limit, by the pot and all in."""
    betting, (seat,) = hand.betting, hand.to_act
    if not (ranges := hand.ranges(seat)):
        return [RAISE] * (RAISE in hand.legal(seat))
    least, most = ranges[RAISE]
    by_pot = min(max(int(3 * betting.level), least), most)
    return [f"{RAISE} {total}" for total in sorted({by_pot, most})]


def _chance(policy: Policy, action: str) -> float:
    alike = sum(chance for other, chance in policy.items() if other[0] == action[0])
    return (1 - OTHER_AMOUNT) * policy.get(action, 0.0) + OTHER_AMOUNT * alike
