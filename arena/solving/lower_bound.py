"""Playing a local best response against a bot, to bound its exploitability from below."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from statistics import fmean

from arena.games.base import Deal
from arena.games.poker.betting import CALL
from arena.games.poker.rules import Hand, Poker
from arena.solving.local_response import Ask, Holding, LocalResponder, turns_at
from arena.stats.intervals import Scores
from arena.tasks import together

OPEN_SETS = 32
TRIAL_SHARE = 0.1
"""Each way to respond is first tried on so many more games, which do not count."""


@dataclass
class LowerBound:
    """A set is one deal, with the responder in each seat in turn."""

    game: Poker
    ask: Ask
    samples: int
    seed: str
    on_set: Callable[[], object] = lambda: None

    async def run(self, sets: int) -> tuple[Scores, int]:
        """Return the responder's scores, and the round before which it only checked and called.

        Since it looks only one move ahead, it often wins more if it waits for the later rounds.
        """
        trials = {
            first: await self._play(f"{self.seed} trial", trial_sets(sets), first)
            for first in (0, len(self.game.board_sizes) // 2)
        }
        first = max(trials, key=lambda first: _steadiest(trials[first]).mean)
        # The trial also chooses between plain and adjusted scores, so the choice biases neither.
        kind = trials[first].index(_steadiest(trials[first]))
        return (await self._play(self.seed, sets, first))[kind], first

    async def _play(self, seed: str, sets: int, first: int) -> list[Scores]:
        """Return the scores as they are, and with the luck of the cards taken out."""
        numbers, results = iter(range(sets)), {}

        async def keep_playing() -> None:
            for number in numbers:
                rng = Random(f"{seed} {number}")
                deal, luck_seed = self.game.deal(rng, 2), rng.random()
                legs = []
                for seat in (0, 1):
                    hand = await self._hand(deal, seat, first, rng)
                    luck = self.game.luck(hand, Random(luck_seed), {})[seat]
                    legs.append((hand.payoffs[seat], hand.payoffs[seat] - luck))
                results[number] = list(map(fmean, zip(*legs)))
                self.on_set()

        await together(*(keep_playing() for _ in range(OPEN_SETS)))
        both = [Scores(), Scores()]
        for kind, scores in enumerate(both):
            scores.extend(results[number][kind] for number in range(sets))
        return both

    async def _hand(self, deal: Deal, seat: int, first: int, rng: Random) -> Hand:
        hand, decision = self.game.start(deal, 2), 0
        bot = Holding(hand.holes[1 - seat], rng.getrandbits(53))
        own_rng = Random(rng.random())
        responder = LocalResponder(self.game, hand.holes[seat], self.ask, self.samples, own_rng)
        while hand.to_act:
            if hand.to_act != (seat,):
                (answer,) = await self.ask(turns_at(hand, [bot], decision))
                hand.push(answer.action)
                decision += 1
            elif hand.betting.round < first:
                hand.push(CALL)
            else:
                hand.push(await responder.choose(hand.view(seat)["board"], hand.actions))
        return hand


def trial_sets(sets: int) -> int:
    return max(2, round(TRIAL_SHARE * sets))


def _steadiest(kinds: list[Scores]) -> Scores:
    return min(kinds, key=lambda scores: scores.stderr or 0.0)
