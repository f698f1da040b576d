"""How many hands luck adjustment would save if its value function were all but perfect.

    python -m benchmarks.studies.poker.luck_ceiling [--hands N] [--only WORD]

That function knows both bots' whole strategies, but not who sits where: it is the true value when
each decision is made by either bot with equal chance. It takes out every card and every draw.
What is left of a score is, for each decision, what it gained that one bot made it and not the
other. Rollouts estimate those gains. Their own noise is kept out of the variance by multiplying
independent estimates, in place of squaring one.
"""

import argparse
from collections import Counter
from collections.abc import Sequence
from random import Random

import numpy as np

from arena.conditions.luck import drawn_action
from arena.conditions.pairing import Seeds
from arena.games.poker.rules import Poker
from benchmarks.studies.poker.luck import RESAMPLES, Player, Table, matchups

ESTIMATES = 4
SMALL_POT = 10
"""In big blinds. A decision in a larger pot is rolled out more often."""


class RolledOutSet:
    """The two legs of one deal."""

    def __init__(self, game: Poker, players: list[Player], seeds: Seeds, number: int) -> None:
        self._game, self._players, self._seeds, self._number = game, players, seeds, number
        self._deal = seeds.deal(game, number, 2)
        self._rng = Random(seeds.secret(f"rollouts {number}"))
        self.payoffs: list[float] = []
        decisions: Counter[tuple[str, ...]] = Counter()
        for way in (1, -1):
            table = self._table([], self._deal["board"])
            table.play(players[::way])
            self.payoffs.append(way * table.hand.payoffs[0])
            actions = tuple(table.hand.actions)
            decisions.update(actions[:count] for count in range(len(actions)))
        # Each bot is half of the difference away from their mean, and a leg is half of the set.
        self.scores = sum(legs / 4 * self._gains(actions) for actions, legs in decisions.items())

    def _gains(self, actions: Sequence[str]) -> np.ndarray:
        """Return independent estimates of what the first bot's choice gains over the second's."""
        table, rng, gains = (
            self._table(actions, self._deal["board"]),
            self._rng,
            np.zeros(ESTIMATES),
        )
        first, second = (policy_of(table, player) for player in self._players)
        excess = {each: first.get(each, 0) - second.get(each, 0) for each in first | second}
        apart = sum(map(abs, excess.values())) / 2
        (seat,) = table.hand.to_act
        view = table.hand.view(seat)
        often = min(1, apart * max(1, view["pot"] / self._game.stakes.unit / SMALL_POT))
        for estimate in range(ESTIMATES):
            if rng.random() < often:
                board, seed = self._any_board(view["board"]), rng.random()
                for sign in (1, -1):
                    odds = [max(0, sign * each) for each in excess.values()]
                    chosen = [*actions, *rng.choices(list(excess), odds)]
                    gains[estimate] += sign * apart / often * self._roll(chosen, board, seed)[seat]
        return gains

    def _any_board(self, showing: list[str]) -> list[str]:
        gone = {*showing, *self._deal["hole"][0], *self._deal["hole"][1]}
        left = [card for card in self._game.deck if card not in gone]
        return showing + self._rng.sample(left, len(self._deal["board"]) - len(showing))

    def _roll(self, actions: Sequence[str], board: list[str], seed: float) -> Sequence[float]:
        table, rng = self._table(actions, board), Random(seed)
        while table.hand.to_act:
            table.push(drawn_action(policy_of(table, rng.choice(self._players)), rng.random()))
        return table.hand.payoffs

    def _table(self, actions: Sequence[str], board: list[str]) -> Table:
        table = Table(self._game, self._deal | {"board": board}, self._seeds, self._number)
        for action in actions:
            table.push(action)
        return table


def policy_of(table: Table, player: Player) -> dict[str, float]:
    action, stated = table.ask(player)
    return stated or {action: 1.0}


def ceiling(title: str, game: Poker, first: Player, second: Player, hands: int) -> None:
    seeds = Seeds(title)
    played = (RolledOutSet(game, [first, second], seeds, n) for n in range(hands // 2))
    sets = np.array([np.append(each.payoffs, each.scores) for each in played])

    def share_left(sample: np.ndarray) -> float:
        payoffs, scores = sample[:, :2], sample[:, 2:]
        products = (scores.sum(1) ** 2 - (scores**2).sum(1)) / (ESTIMATES * (ESTIMATES - 1))
        return float(2 * (products.mean() - scores.mean() ** 2) / payoffs.var())

    rng = np.random.default_rng(0)
    again = [share_left(sets[rng.integers(len(sets), size=len(sets))]) for _ in range(RESAMPLES)]
    low, high = 1 / np.maximum(np.percentile(again, [97.5, 2.5]), 1e-6)
    print(
        f"{title}: {sets[:, 2:].mean():+.3f} {game.unit}; "
        f"{1 / share_left(sets):.1f} times fewer hands ({low:.1f} to {high:.1f})",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hands", type=int, default=40_000)
    parser.add_argument("--only", default="")
    flags = parser.parse_args()
    for name, matchup in matchups().items():
        if flags.only in name:
            ceiling(name, *matchup, flags.hands)
