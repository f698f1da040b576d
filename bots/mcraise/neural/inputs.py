"""The twelve inputs of both networks.

The article names their kinds without listing them, so the list is ours. Weights in users' files
depend on it: other inputs need another name in ``NAMES``.
"""

from functools import lru_cache
from typing import Any, NamedTuple, cast

from arena.games.poker.cards import DECK, pack
from arena.kernels.jit import compiling
from bots.learning.policy_net import warm_up
from bots.mcraise.history import RAISED, ROUND, read_history
from bots.mcraise.model import Model
from bots.mcraise.player import HOLE_SIZES, OPPONENT_MODEL, McRaise
from bots.mcraise.strength import hand_index, preflop_strengths
from protocol.params import defaults
from protocol.turns import Turn

NAMES = {False: "mcraise-12", True: "mcraise-board-12"}
"""By whether the McRaise that estimates the share reads the board."""
SCALES = {
    "share": (0.5, 0.065),
    "strength": (0.5, 0.2),
    "position": (0.5, 1.5),
    "waiting": (0.5, 1.5),
    "round": (1.5, 2.0),
    "pot": (8.0, 12.0),
    "level": (1.0, 3.0),
    "lead": (0.0, 1.5),
    "own_aggression": (0.35, 0.7),
    "aggression": (0.35, 0.4),
    "raises_now": (0.5, 1.0),
    "raises_before": (0.7, 1.5),
}
"""Each input's centre and unit. The first two come from the cards, the rest from the betting."""
COUNT = len(SCALES)
DEFAULT_MODEL = cast(Model, tuple(defaults(OPPONENT_MODEL).values()))


class Situation(NamedTuple):
    """All that the networks know of a turn."""

    share: float
    """McRaise's estimate of the expected proportional payoff."""
    strength: float
    """The hand's a-priori strength."""
    place: tuple[str, int, int]
    """The betting string, the number of players, and the seat."""

    def inputs(self, action: str = "") -> list[float]:
        """Describe the turn or, given a call or raise, the moment just after it."""
        cards = scaled(share=self.share, strength=self.strength)
        return cards + betting_inputs(*self.place, action[:1])


class SituationReader(McRaise):
    """McRaise at its defaults, whatever parameters a turn carries, reading turns for a network."""

    def prepare(self, game: str, options: dict[str, Any]) -> None:
        super().prepare(game, options)
        with compiling("the networks' inputs", hand_index.__module__):
            hand_index(HOLE_SIZES[game], pack(DECK[:4]))
        warm_up()

    def model(self, turn: Turn) -> Model:
        return DEFAULT_MODEL

    def situation(self, turn: Turn) -> Situation:
        """Return what the networks know of a turn."""
        hole = turn.view["hole"]
        strength = preflop_strengths(len(hole))[hand_index(len(hole), pack(hole))]
        place = turn.view["betting"], len(turn.view["spent"]), turn.seat
        return Situation(self.share(turn, read_history(*place)), float(strength), place)


def scaled(**values: float) -> list[float]:
    """Return some inputs as the networks read them."""
    return [(value - SCALES[name][0]) / SCALES[name][1] for name, value in values.items()]


@lru_cache(maxsize=8192)
def betting_inputs(text: str, players: int, seat: int, letter: str) -> list[float]:
    """Return the inputs that come from the betting. The list is shared, and must not be changed.

    The letter is that of the action just after which to look, or empty for the turn itself.
    """
    before, after = read_history(text, players, seat), read_history(text + letter, players, seat)
    round_, betting = before.betting.round, after.betting
    opponents = [s for s in range(players) if s != seat and not betting.folded[s]]
    spent = [betting.spent[s] for s in opponents]
    lead = betting.spent[seat] - (min(spent) if letter else betting.level)
    waiting = betting.waiting - (not letter) if betting.round == round_ else 0
    raised_in = before.evidence[before.evidence[:, RAISED] > 0, ROUND].tolist()
    return scaled(
        position=sum(s < seat for s in opponents) / len(opponents),
        waiting=waiting / len(opponents),
        round=round_,
        pot=sum(betting.spent),
        level=(text + letter).rpartition("/")[2].count("r"),
        lead=lead / betting.structure.bets[round_],
        own_aggression=after.aggression[seat],
        aggression=max(after.aggression[s] for s in opponents),
        raises_now=raised_in.count(round_),
        raises_before=sum(0 < each < round_ for each in raised_in),
    )
