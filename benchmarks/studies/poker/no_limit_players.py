"""The no-limit players against each other and the simple bots, duplicate and luck-adjusted."""

import numpy as np

from arena.conditions.pairing import Seeds
from arena.games.poker.variants import NoLimitHoldem
from benchmarks.studies.poker.luck import Player, play, player
from bots.baselines import Caller, Raiser, Random
from bots.nolimit.player import McRaiseNoLimit
from bots.nolimit.tuned import McRaiseNoLimitTuned
from examples.bots.pot_bettor import PotBettor


def duel(title: str, first: Player, second: Player, hands: int) -> None:
    game, seeds, scores = NoLimitHoldem(), Seeds("fresh"), np.zeros(hands // 2)
    for number in range(len(scores)):
        for way in (1, -1):
            paid, *luck = play(game, [first, second][::way], seeds, number)
            scores[number] += way * (paid - sum(luck)) / 2
    margin = 1.96 * scores.std(ddof=1) / len(scores) ** 0.5
    print(f"{title}, {hands:,} hands: {scores.mean():+.2f} ± {margin:.2f} {game.unit}", flush=True)


def main() -> None:
    ours = {"mcraise-nl": player(McRaiseNoLimit()), "tuned": player(McRaiseNoLimitTuned())}
    for bot in (Caller(), Raiser(), Random(), PotBettor()):
        for name, each in ours.items():
            duel(f"{name} against {type(bot).__name__}", each, player(bot), 3000)
    duel("tuned against mcraise-nl", ours["tuned"], ours["mcraise-nl"], 20_000)


if __name__ == "__main__":
    main()
