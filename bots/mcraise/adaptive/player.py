"""The bot ``mcraise-adaptive``."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from arena.games.poker.betting import CALL, FOLD, RAISE
from arena.games.poker.cards import DECK, card_set, pack
from arena.games.poker.evaluator import load_table
from arena.kernels.jit import compiling
from bots.mcraise.adaptive.choosers import Bandit, Chooser, Likelihood, Outcome
from bots.mcraise.adaptive.deals import OWN, fill_deals
from bots.mcraise.adaptive.moves import answers_by_seat, hand_chances
from bots.mcraise.adaptive.ranges import draw_groups, graded
from bots.mcraise.adaptive.rollout import nothing_met
from bots.mcraise.adaptive.search import Tree, search
from bots.mcraise.history import read_history
from bots.mcraise.mcts.betting import from_history
from bots.mcraise.mcts.deals import DEALS_PER_BOARD, Deals
from bots.mcraise.mcts.player import spread
from bots.mcraise.mcts.search import ROOT
from bots.mcraise.model import Floats
from bots.mcraise.player import HOLE_SIZES
from bots.mcraise.sampling import BOARD_SIZES
from protocol.bot import Bot
from protocol.params import Param
from protocol.turns import Event, Turn, View

CHOOSERS: dict[str, type[Chooser]] = {"likelihood": Likelihood, "bandit": Bandit}
KEPT_OPPONENTS = 256


class McRaiseAdaptive(Bot):
    """McRaise with a tree search, against opponent models that it chooses as it plays."""

    games = tuple(HOLE_SIZES)
    params = {"deals": Param(1024, low=8, high=100_000, integer=True, log=True, frozen=True)}
    learns = True

    def __init__(self, choose: Literal["likelihood", "bandit"] = "likelihood") -> None:
        """Models are chosen by the likelihood of the opponent's moves, or by what they win."""
        self._new_chooser = CHOOSERS[choose]
        self._chooser_of = lru_cache(KEPT_OPPONENTS)(lambda match, entrant: self._new_chooser())
        self._seated: list[Chooser] = []
        """By seat, in the one game that it is playing."""

    def prepare(self, game: str, options: dict[str, Any]) -> None:
        size, chooser = HOLE_SIZES[game], self._new_chooser()
        view = {"hole": DECK[:size], "board": DECK[-3:], "betting": "cc/c", "spent": [1, 1]}
        with compiling(f"the adaptive search for {game}", __name__):
            chooser.learn(0, Outcome(view, 0.0))
            action_values(view, 1, [chooser.model] * 2, DEALS_PER_BOARD, 0)

    def observe(self, event: Event) -> None:
        self._seated = [self._chooser_of(event.match, entrant) for entrant in event.entrants]
        if event.payoffs is not None:
            for seat, chooser in enumerate(self._seated):
                if seat != event.seat:
                    chooser.learn(seat, Outcome(event.view, event.payoffs[event.seat]))
            self._seated = []

    def act(self, turn: Turn) -> str:
        seated = self._seated or [self._new_chooser()] * len(turn.view["spent"])
        models, seed = [chooser.model for chooser in seated], turn.rng.getrandbits(53)
        values = action_values(turn.view, turn.seat, models, turn.params["deals"], seed)
        turn.info["values"] = {action: round(values[action], 2) for action in turn.legal}
        return max(turn.legal, key=values.__getitem__)


def action_values(
    view: View, seat: int, models: Sequence[Floats], count: int, seed: int
) -> dict[str, float]:
    """Return what a seat expects from each action, beyond what it would get by folding."""
    history = read_history(view["betting"], len(models), seat)
    live = [each for each, out in enumerate(history.betting.folded) if not out]
    root, seats = from_history(history)
    deals, tree = _likely_deals(view, seat, live, models, count, seed), Tree.empty()
    in_hand = np.array([models[each] for each in live])
    search(in_hand, deals, root, seats, seats.copy(), nothing_met(), seed + 4, tree)
    means = tree.totals[tree.children[ROOT]] / tree.choices[ROOT] + tree.sunk[ROOT]
    call, raise_, _ = means.tolist()
    return {FOLD: 0.0, CALL: call, RAISE: raise_}


def _likely_deals(
    view: View, seat: int, live: list[int], models: Sequence[Floats], count: int, seed: int
) -> Deals:
    hole, board, deals = view["hole"], view["board"], Deals.empty(len(live), count)
    size, gone, count = len(hole), card_set([*hole, *board]), len(deals.values)
    holes = draw_groups(gone, size, 1 + count, seed)
    holes[OWN] = pack(hole)
    hands, orders = graded(size, holes, board, seed + 1), []
    answers = answers_by_seat(view["betting"], len(models))
    for other in live:
        if other != seat:
            weights = hand_chances(models[other], answers[other], hands.grades).prod(axis=0)
            weights[OWN] = 0
            orders.append(np.roll(spread(weights, count), other * count // len(models)))
    rests = draw_groups(gone, BOARD_SIZES[-1] - len(board), count // DEALS_PER_BOARD, seed + 2)
    boards, searcher = pack(board) | rests << 8 * len(board), live.index(seat)
    fill_deals(load_table(size), size, hands, np.array(orders), searcher, boards, seed + 3, deals)
    return deals
