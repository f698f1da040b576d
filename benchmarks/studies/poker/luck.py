"""Luck adjustment in poker: whether it is biased, and how many hands it saves.

    python -m benchmarks.studies.poker.luck honest|liar|believed [--hands N]
    python -m benchmarks.studies.poker.luck precision [--hands N] [--only WORD]

Hands are played in this process, with the arena's own seeds, draws and luck, but no sockets.
"""

import argparse
from collections.abc import Callable
from random import Random
from typing import NamedTuple

import numpy as np

from arena.conditions.luck import checked_policy, drawn_action
from arena.conditions.pairing import Seeds
from arena.games.actions import checked_action
from arena.games.base import Deal, Policy
from arena.games.poker.rules import Poker
from arena.games.poker.variants import NoLimitHoldem, Omaha8
from bots.baselines import Random as RandomBot
from bots.mcraise.player import McRaise
from bots.nolimit.player import McRaiseNoLimit
from examples.bots.pot_bettor import PotBettor
from protocol.bot import Bot
from protocol.loop import answer
from protocol.params import Params
from protocol.turns import Answer, Turn

ORDER = ("all_in", "board", "hole", "draws")
RESAMPLES = 200


class Player(NamedTuple):
    answer: Callable[[Turn], Answer]
    params: Params


def player(bot: Bot, factor: float = 1, only: str | None = None) -> Player:
    """Return a bot with all its parameters, or one of them, multiplied by a factor."""
    params = {n: p.default * (factor if only in (None, n) else 1) for n, p in bot.params.items()}
    return Player(lambda turn: answer(bot, turn), params)


def liar() -> Player:
    """Return a bot that says it might have done the opposite of all that it does."""
    honest = player(PotBettor())

    def misstate(turn: Turn) -> Answer:
        said = honest.answer(turn)
        other = "call" if said.action != "call" else turn.legal[0 if turn.view["to_call"] else -1]
        stated = None if other == said.action else {other: 0.3, said.action: 0.7}
        return Answer(turn.id, said.action, policy=stated)

    return Player(misstate, honest.params)


def shover() -> Player:
    """Return a bot that sometimes goes all in where the example would bet."""
    example = player(PotBettor(), 2)

    def shove(turn: Turn) -> Answer:
        said = example.answer(turn)
        if said.action.startswith("raise"):
            all_in = f"raise {turn.ranges['raise'][1]}"
            said.policy = None if said.action == all_in else {said.action: 0.7, all_in: 0.3}
        return said

    return Player(shove, example.params)


class Table:
    """One heads-up hand, with the seeds that the arena would give its seats."""

    def __init__(self, game: Poker, deal: Deal, seeds: Seeds, number: int) -> None:
        self.hand = game.start(deal, 2)
        self._seeds = seeds
        self._own = [seeds.shared(f"deal {number} hand {seat}") for seat in (0, 1)]
        self._decisions = [0, 0]

    def ask(self, player: Player) -> tuple[str, Policy | None]:
        """Return a player's action in the seat to act, and any probabilities that it states."""
        (seat,) = self.hand.to_act
        view, legal, ranges = self.hand.view(seat), self.hand.legal(seat), self.hand.ranges(seat)
        seed, decision = self._own[seat], self._decisions[seat]
        said = player.answer(
            Turn(0, "", 0, seat, view, legal, player.params, seed, decision, ranges=ranges)
        )
        policy = checked_policy(said.policy, legal, ranges) if said.policy else None
        return checked_action(said.action, legal, ranges), policy

    def push(self, action: str) -> None:
        self._decisions[self.hand.to_act[0]] += 1
        self.hand.push(action)

    def play(self, seated: list[Player], *, believe: bool = False) -> dict[int, Policy]:
        """Play to the end, and return what was stated. To ``believe`` is to draw no action."""
        drawn = {}
        while self.hand.to_act:
            (seat,) = self.hand.to_act
            action, policy = self.ask(seated[seat])
            if policy:
                drawn[len(self.hand.actions)] = policy
            if policy and not believe:
                uniform = self._seeds.uniform(self._own[seat], self._decisions[seat])
                action = drawn_action(policy, uniform)
            self.push(action)
        return drawn


def play(
    game: Poker, seated: list[Player], seeds: Seeds, number: int, *, believe: bool = False
) -> list[float]:
    """Return seat 0's payoff on the deal of this number, and its luck term by term."""
    table = Table(game, seeds.deal(game, number, 2), seeds, number)
    drawn = table.play(seated, believe=believe)
    luck = game.luck_terms(table.hand, Random(seeds.secret(f"luck {number}")), drawn)
    return [table.hand.payoffs[0], *(getattr(luck, term)[0] / game.stakes.unit for term in ORDER)]


def bias(kind: str, hands: int) -> None:
    """Print the mean of each term, for a bot that changes seats on independent deals."""
    game, seeds, rows = NoLimitHoldem(), Seeds(f"bias {kind}"), np.empty((hands, 1 + len(ORDER)))
    seated = [player(PotBettor()) if kind == "honest" else liar(), shover()]
    for number in range(hands):
        way = -1 if number % 2 else 1
        rows[number] = play(game, seated[::way], seeds, number, believe=kind == "believed")
        rows[number] *= way
        if (done := number + 1) % 100_000 == 0 or done == hands:
            table = np.column_stack([rows[:done], rows[:done, 1:].sum(1)])
            means = zip(("payoff", *ORDER, "all luck"), table.mean(0), table.std(0) / done**0.5)
            print(
                f"{done:,}:",
                ", ".join(f"{n} {m:+.4f} ± {1.96 * e:.4f}" for n, m, e in means),
                flush=True,
            )


def precision(title: str, game: Poker, first: Player, second: Player, hands: int) -> None:
    """Print how many times fewer hands than independent deals it takes, as each term is added."""
    seeds, sets = Seeds(title), np.empty((hands // 2, 2, 1 + len(ORDER)))
    for number in range(len(sets)):
        sets[number, 0] = play(game, [first, second], seeds, number)
        sets[number, 1] = np.negative(play(game, [second, first], seeds, number))
    sets[..., 1:] *= -1
    scores = sets.cumsum(2)

    def cuts(sample: np.ndarray) -> np.ndarray:
        return sample[..., 0].var() / (2 * sample.mean(1).var(0))

    rng = np.random.default_rng(0)
    again = [cuts(scores[rng.integers(len(sets), size=len(sets))])[-1] for _ in range(RESAMPLES)]
    steps = ", ".join(f"{n} {cut:.1f}" for n, cut in zip(("duplicate", *ORDER), cuts(scores)))
    low, high = np.percentile(again, [2.5, 97.5])
    unpaired = scores[..., 0].var() / scores[..., -1].var()
    print(
        f"{title}: {scores[..., -1].mean():+.3f} {game.unit}; {steps} ({low:.1f} to {high:.1f}); "
        f"all terms without pairing {unpaired:.1f}",
        flush=True,
    )


def matchups() -> dict[str, tuple[Poker, Player, Player]]:
    nlhe, ours, reader = NoLimitHoldem(), McRaiseNoLimit(), McRaise(reads_board=True)
    example = player(PotBettor())
    return {
        "nlhe, all parameters 10% apart": (nlhe, player(ours), player(ours, 1.1)),
        "nlhe, bluff 10% apart": (nlhe, player(ours), player(ours, 1.1, "bluff")),
        "nlhe, the example 10% apart": (nlhe, example, player(PotBettor(), 1.1)),
        "nlhe, against the example": (nlhe, player(ours), example),
        "nlhe, against random": (nlhe, player(ours), player(RandomBot())),
        "omaha8, reading the board, 10% apart": (Omaha8(), player(reader), player(reader, 1.1)),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["honest", "liar", "believed", "precision"])
    parser.add_argument("--hands", type=int)
    parser.add_argument("--only", default="")
    flags = parser.parse_args()
    if flags.what != "precision":
        bias(flags.what, flags.hands or 1_000_000)
    else:
        for name, matchup in matchups().items():
            if flags.only in name:
                precision(name, *matchup, flags.hands or 40_000)
