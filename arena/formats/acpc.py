"""The ACPC dealer's logs: a ``STATE`` line for each hand, and a ``SCORE`` line of totals."""

import re
from typing import TextIO

from arena.formats.acpc_notation import CHIPS, cards_text
from arena.formats.base import Writer
from arena.formats.hands import poker_rules
from arena.games.poker.betting import Betting
from protocol.records import GameSpec, Run, SetRecord


class AcpcWriter(Writer):
    def __init__(self, run: Run, file: TextIO) -> None:
        super().__init__(run, file)
        game = self.summary.game
        self._game = poker_rules(run.game or GameSpec(game), "an ACPC log", CHIPS, "phh for omaha8")
        self._chips = CHIPS[game]
        self.names = [re.sub(r"\W+", "_", name) or "_" for name in self.names]
        if len(set(self.names)) < len(self.names):
            self.names = [f"{name}_{number}" for number, name in enumerate(self.names, start=1)]
        self._totals = [0.0] * len(self.names)
        self._hands = 0
        kind = "holdem.nolimit" if self._game.stakes.no_limit else f"{game}.limit"
        games, rules = self.summary.games, f"{kind}.{len(self.names)}p.game"
        file.write(f"# name/game/hands/seed match{run.id} {rules} {games} 0\n")
        file.write(f"# hands in a set: {games // (self.summary.sets or 1) or 1}\n")
        if run.game and (stack := run.game.options.get("stack")):
            file.write(f"# stack in big blinds: {stack}\n")

    def write(self, record: SetRecord) -> None:
        for leg in record.legs:
            betting = Betting(self._game.stakes, len(leg.seats))
            for action in leg.actions:
                betting.bet(action)
            cards = cards_text(self._game, leg.deal["hole"], leg.deal["board"], betting.round)
            names = "|".join(self.names[entrant] for entrant in leg.seats)
            values = self._values(leg.payoffs)
            self.file.write(f"STATE:{self._hands}:{betting.text}:{cards}:{values}:{names}\n")
            self._hands += 1
            for entrant, payoff in zip(leg.seats, leg.payoffs):
                self._totals[entrant] += payoff

    def finish(self) -> None:
        self.file.write(f"SCORE:{self._values(self._totals)}:{'|'.join(self.names)}\n")

    def _values(self, payoffs: list[float]) -> str:
        chips = [round(payoff * self._chips, 6) + 0.0 for payoff in payoffs]
        return "|".join(f"{value:.6f}".rstrip("0").rstrip(".") for value in chips)
