"""McRaise: a one-ply search on the expected share of the pot (§4.2 of the article)."""

from typing import Any, cast

from arena.games.poker.betting import CALL, FOLD, RAISE, Betting
from arena.games.poker.cards import pack
from arena.games.poker.tables import HOLDEM, OMAHA
from arena.kernels.jit import compiling
from bots.mcraise import model as opponent_model
from bots.mcraise.history import History, read_history
from bots.mcraise.model import Model, expected_share
from bots.mcraise.sampling import SAMPLES, SampleCount, Sampler
from protocol.bot import Bot
from protocol.params import Param
from protocol.turns import Turn

HOLE_SIZES = {"omaha8": OMAHA, "holdem": HOLDEM}

# Set once from poker sense, before any match was played: people raise with a hand clearly above
# average and fold one clearly below, a little more warily under fire, and are sometimes erratic.
OPPONENT_MODEL = {
    "raise_strength": Param(0.6, low=0.0, high=1.0),
    "fold_strength": Param(0.2, low=0.0, high=1.0),
    "sharpness": Param(10.0, low=1.0, high=40.0),
    "caution": Param(0.1, low=0.0, high=0.5),
    "pot_odds": Param(0.5, low=0.0, high=2.0),
    "bluff": Param(0.1, low=0.0, high=1.0),
}


def action_values(betting: Betting, share: float) -> dict[str, float]:
    """Return each action's value if everyone then checks (Eq. 13), less that of folding."""
    to_call = betting.level - betting.spent[betting.actor]
    bet = betting.structure.bets[betting.round]
    pot = sum(spent if out else betting.level for spent, out in zip(betting.spent, betting.folded))
    return {
        FOLD: 0.0,
        CALL: share * pot - to_call,
        RAISE: share * (pot + bet * betting.active) - to_call - bet,
    }


class McRaise(Bot):
    """Weighs sampled deals by the opponents' betting, and acts on its share of the pot."""

    games = tuple(HOLE_SIZES)
    params = OPPONENT_MODEL
    stateless = True

    def __init__(self, samples: SampleCount = SAMPLES, reads_board: bool = False) -> None:
        """With ``reads_board``, an opponent's strength in each round takes in the board by then."""
        self.reads_board = reads_board
        self._sampler = Sampler(samples, reads_board)

    def prepare(self, game: str, options: dict[str, Any]) -> None:
        size = HOLE_SIZES[game]
        with compiling(
            f"McRaise for {game}" + ", reading the board" * self.reads_board,
            opponent_model.__name__,
        ):
            shares, grades = self._sampler.draw(size, 0x03020100, 0, 0, 1, 0)
            model = cast(Model, (0.5,) * len(OPPONENT_MODEL))
            expected_share(model, read_history("", 2, 1).evidence, grades, shares)

    def act(self, turn: Turn) -> str:
        history = self.history(turn)
        values = action_values(history.betting, self.share(turn, history))
        return max(turn.legal, key=values.__getitem__)

    def history(self, turn: Turn) -> History:
        return read_history(turn.view["betting"], len(turn.view["spent"]), turn.seat)

    def model(self, turn: Turn) -> Model:
        """Return the opponent model that is in force."""
        return cast(Model, tuple([float(turn.params[name]) for name in OPPONENT_MODEL]))

    def share(self, turn: Turn, history: History) -> float:
        """Return the expected proportional payoff, given the betting so far."""
        hole, betting = turn.view["hole"], history.betting
        shares, grades = self._sampler.draw(
            len(hole),
            pack(hole),
            pack(turn.view["board"]),
            betting.round,
            betting.active - 1,
            turn.seed,
        )
        return expected_share(self.model(turn), history.evidence, grades, shares)
