"""What deck reuse does to the result of whole tuning runs, in Leduc.

A bot with a chance to raise and a chance to fold for each kind of hand is tuned against its start,
with the tuner's own optimiser and choice of deals. Each result is valued exactly, over all deals.
"""

from collections.abc import Sequence
from itertools import permutations
from random import Random

import click
import numpy as np

from arena.games.base import Deal, State
from arena.plugins import make_game
from arena.stats.moments import Z95
from protocol.params import Param, Params, defaults
from protocol.records import GameSpec
from tuner.core import Search
from tuner.deals import DealChooser
from tuner.objective import Outcome
from tuner.space import Space, axes_of

OPTIMIZER = "rspsa-fit"
GAME = make_game(GameSpec("leduc"))
RANKS = "QKA"
DECK = [rank + suit for rank in RANKS for suit in "hs"]
DEALS = [{"hole": [[a], [b]], "board": [c]} for a, b, c in permutations(DECK, 3)]
PARAMS = {
    "raise": Param([0.2, 0.4, 0.6, 0.2, 0.3, 0.5, 0.8], low=0, high=1),
    "fold": Param([0.4, 0.2, 0.1, 0.6, 0.4, 0.2, 0.1], low=0, high=1),
}
"""For each rank before the board, for each after it, and for a pair."""
START = defaults(PARAMS)
PAIR_GAMES, BATCH = 4, 64


def chances(state: State, sides: Sequence[Params]) -> dict[str, float]:
    (seat,) = state.to_act
    view, legal, own = state.view(seat), state.legal(seat), sides[seat]
    rank, board = view["hole"][0][0], view["board"]
    kind = RANKS.index(rank) if not board else -1 if board[0][0] == rank else 3 + RANKS.index(rank)
    up = own["raise"][kind] * ("raise" in legal)
    out = (1 - up) * own["fold"][kind] * ("fold" in legal)
    return {"raise": up, "fold": out, "call": 1 - up - out}


def sampled(params: Params, key: str) -> float:
    """Return the mean payoff in a duplicate set. Whoever holds a hand gets the same numbers."""
    rng, total = Random(key), 0.0
    deal, draws = rng.choice(DEALS), [[rng.random() for _ in range(6)] for _ in range(2)]
    for seat, sides in enumerate([(params, START), (START, params)]):
        state, left = GAME.start(deal, 2), [iter(each) for each in draws]
        while state.to_act:
            odds, draw = chances(state, sides), next(left[state.to_act[0]])
            state.push(
                "raise" if draw < odds["raise"] else "fold" if draw > 1 - odds["fold"] else "call"
            )
        total += state.payoffs[seat] / 2
    return total


def expected(deal: Deal, sides: Sequence[Params], actions: tuple[str, ...] = ()) -> float:
    """Return seat 0's exact mean payoff after some actions."""
    state = GAME.start(deal, 2)
    for action in actions:
        state.push(action)
    if not state.to_act:
        return state.payoffs[0]
    odds = chances(state, sides).items()
    return sum(p * expected(deal, sides, (*actions, action)) for action, p in odds if p > 0)


def gain(games: int, reuse: float, seed: int) -> float:
    space = Space([axis for name, each in PARAMS.items() for axis in axes_of(name, each)], START)
    search, dealer = Search(space, OPTIMIZER, games // PAIR_GAMES, seed, BATCH), DealChooser([[]])
    while search.method.left:
        first_fresh, outcomes = dealer.fresh, []
        comparisons = dealer.assign(search.ask(), 1, reuse)
        for each in comparisons:
            key = f"{seed} {each.deals}"
            outcomes.append(Outcome([sampled(each.plus, key) - sampled(each.minus, key)], []))
        dealer.remember(comparisons, outcomes, first_fresh)
        search.method.tell(np.array([each.differences[0] for each in outcomes]))
    tuned = space.params(search.method.best)
    # Suits do not matter, so one deal of each order of ranks stands for all like it.
    kinds: dict[str, list[Deal]] = {}
    for deal, cards in zip(DEALS, permutations(DECK, 3)):
        kinds.setdefault("".join(card[0] for card in cards), []).append(deal)
    return sum(
        len(alike) * (expected(alike[0], (tuned, START)) - expected(alike[0], (START, tuned)))
        for alike in kinds.values()
    ) / (2 * len(DEALS))


@click.command(help=__doc__)
@click.option("--runs", default=30, show_default=True)
@click.option("--games", multiple=True, default=(4000, 16_000), show_default=True)
def main(runs: int, games: tuple[int, ...]) -> None:
    print("| Games | Gain with no reuse | With half reused | Difference |\n|---|---|---|---|")
    for budget in games:
        gains = np.array(
            [[gain(budget, reuse, seed) for seed in range(runs)] for reuse in (0, 0.5)]
        )
        rows = (*gains, gains[1] - gains[0])
        cells = (f"{x.mean():+.4f} ± {Z95 * x.std(ddof=1) / runs**0.5:.4f}" for x in rows)
        print(f"| {budget:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
