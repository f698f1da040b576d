"""Local best response in heads-up poker (Lisý and Bowling, 2017).

The responder is an ordinary player: it gets its own cards, the board and the betting, and never
the bot's cards or seed. So whatever it wins is a lower bound, however rough its idea of the bot.
"""

from collections.abc import Awaitable, Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count, islice
from random import Random
from typing import NamedTuple

import numpy as np

from arena.conditions.luck import drawn_action
from arena.games.base import Policy
from arena.games.poker.betting import CALL, FOLD, RAISE
from arena.games.poker.rules import Cards, Hand, Poker
from arena.solving.probing import OnStep
from arena.stats.intervals import Scores
from arena.tasks import together
from protocol.turns import Turn

OPEN_SETS = 32
LOTS = 10
"""The most lots of hands that are tried, in search of enough that the bot plays as it has."""
OTHER_AMOUNT = 0.01
"""A raise by another amount counts so much, since a bot's amounts may never repeat."""


class Holding(NamedTuple):
    """Cards that the bot might hold, and a seed for its random numbers."""

    hole: Cards
    seed: int


Range = dict[Holding, float]
Ask = Callable[[list[Turn]], Awaitable[list[tuple[Policy, bool]]]]


def _turns(hand: Hand, holdings: Sequence[Holding], decision: int) -> list[Turn]:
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
        hand, movers = self._after(board, actions)
        betting, (seat,) = hand.betting, hand.to_act
        moves = [at for at, mover in enumerate(movers) if mover != seat]
        if not (found := await self._range(board, actions, moves)):
            return CALL
        holdings, weights = list(found), np.array([*found.values()]) / sum(found.values())
        pairs = ([self._hole, each.hole] for each in holdings)
        shares = np.array([self._game.prospects(pair, board, (), self._seed)[0] for pair in pairs])
        edge, most = 2 * shares - 1, min(betting.stacks)
        worth = {CALL: weights @ edge * min(betting.level, most)}
        for action in _raises(hand):
            policies = await self._policies(board, [*actions, action], holdings)
            folds = np.array([policy.get(FOLD, 0.0) for policy in policies])
            called = edge * min(betting.total_after(action), most)
            worth[action] = weights @ (folds * betting.spent[1 - seat] + (1 - folds) * called)
        if FOLD in hand.legal(seat):
            worth[FOLD] = -betting.spent[seat]
        return max(worth, key=worth.__getitem__)

    async def _range(self, board: Cards, actions: list[str], moves: list[int]) -> Range:
        """Return holdings, each with the chance that it would have made the bot's moves."""
        found: Range = {}
        for number in range(LOTS):
            lot = {each: 1.0 for each in self._lot(number) if set(each.hole).isdisjoint(board)}
            for at in moves:
                policies = await self._policies(board, actions[:at], list(lot))
                chances = (_chance(policy, actions[at]) for policy in policies)
                lot = {each: lot[each] * chance for each, chance in zip(lot, chances) if chance}
            found |= lot
            if 2 * sum(found.values()) >= self._samples * max(found.values(), default=1):
                break
        return found

    async def _policies(
        self, board: Cards, actions: list[str], holdings: list[Holding]
    ) -> list[Policy]:
        hand, movers = self._after(board, actions)
        known = self._known.setdefault(hand.betting.text, {})
        if new := [each for each in holdings if each not in known]:
            answers = await self._ask(_turns(hand, new, movers.count(hand.betting.actor)))
            known.update(zip(new, (policy for policy, _ in answers)))
        return [known[each] for each in holdings]

    def _after(self, board: Cards, actions: list[str]) -> tuple[Hand, list[int]]:
        """Return the hand after some betting, and the seat that made each move."""
        hand, movers = self._game.start({"hole": [self._hole] * 2, "board": board}, 2), []
        for action in actions:
            movers.append(hand.betting.actor)
            hand.push(action)
        return hand, movers


@dataclass
class ResponseMatch:
    """Plays each deal twice, with the responder in each seat."""

    game: Poker
    ask: Ask
    samples: int
    show: OnStep

    async def run(self, sets: int, seed: str) -> Scores:
        """Return the responder's scores. Looking one move ahead, it may win more by calling until
        the later rounds. So both ways are tried on other deals, and the better one is measured."""
        rounds, few = (0, len(self.game.board_sizes) // 2), 2 + sets // 10
        means = [(await self._match(few, f"{seed} trial", r, "trial games")).mean for r in rounds]
        return await self._match(sets, seed, rounds[np.argmax(means)], "games")

    async def _match(self, sets: int, seed: str, first_round: int, note: str) -> Scores:
        """Return the scores, less the cards' luck if that steadies them."""
        numbers, results = iter(range(sets)), {}

        async def keep_playing() -> None:
            for number in numbers:
                rng = Random(f"{seed} {number}")
                deal, luck_seed, legs = self.game.deal(rng, 2), rng.random(), []
                for seat in (0, 1):
                    await self._play(hand := self.game.start(deal, 2), seat, first_round, rng)
                    luck = self.game.luck(hand, Random(luck_seed), {})
                    legs.append((hand.payoffs[seat], hand.payoffs[seat] - luck[seat]))
                results[number] = np.mean(legs, axis=0)
                self.show(2 * len(results), 2 * sets, note)

        await together(*(keep_playing() for _ in range(OPEN_SETS)))
        kinds, scores = np.array([results[number] for number in range(sets)]).T, Scores()
        scores.extend(min(kinds, key=np.var).tolist())
        return scores

    async def _play(self, hand: Hand, seat: int, first_round: int, rng: Random) -> None:
        bot, decisions = Holding(hand.holes[1 - seat], rng.getrandbits(53)), count()
        own_rng = Random(rng.random())
        responder = LocalResponder(self.game, hand.holes[seat], self.ask, self.samples, own_rng)
        while hand.to_act:
            if hand.to_act != (seat,):
                ((policy, _),) = await self.ask(_turns(hand, [bot], next(decisions)))
                hand.push(drawn_action(policy, rng.random()))
            elif hand.betting.round < first_round:
                hand.push(CALL)
            else:
                hand.push(await responder.choose(hand.view(seat)["board"], hand.actions))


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
