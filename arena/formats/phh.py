"""Poker Hand History files: TOML, with one hand, or with a numbered table for each."""

import math
from typing import Any, TextIO

import tomli_w

from arena.formats.base import Writer
from arena.formats.hands import poker_rules
from arena.formats.phh_reader import VARIANTS
from arena.games.poker.betting import CALL, FOLD, Betting
from protocol.records import GameRecord, GameSpec, Run, SetRecord

STACK = 100
"""In small bets, for a game without stacks: far more than a hand can cost."""


class PhhWriter(Writer):
    def __init__(self, run: Run, file: TextIO) -> None:
        super().__init__(run, file)
        self._game = poker_rules(
            run.game or GameSpec(self.summary.game), "PHH", VARIANTS, "acpc for leduc and kuhn"
        )
        self._variant = VARIANTS[self.summary.game]
        stakes, seats = self._game.stakes, len(self.names)
        # So many chips to the small bet that half of any pot splits exactly among any winners.
        exact = math.lcm(100, 4 * math.lcm(*range(1, seats + 1)))
        self._scale = 1 if stakes.no_limit else exact
        """The file's chips for each of the game's."""
        self._stacks = stakes.seat_stacks(seats) if stakes.stacks else (STACK,) * seats
        self._hands = 0

    def write(self, record: SetRecord) -> None:
        unit = self._game.stakes.unit
        for leg in record.legs:
            self._hands += 1
            finishing = [stack + paid * unit for stack, paid in zip(self._stacks, leg.payoffs)]
            fields = self._terms() | {
                "actions": self._actions(leg),
                "hand": self._hands,
                "players": [self.names[entrant] for entrant in leg.seats],
                "finishing_stacks": list(map(self._chips, finishing)),
                "_set": record.number,
            }
            if len(set(self._stacks)) > 1:  # With equal stacks, the two sets of rules agree.
                fields["_rules"] = "acpc"
            self.file.write(tomli_w.dumps({str(self._hands): fields}) + "\n")

    def _terms(self) -> dict[str, Any]:
        stakes, seats = self._game.stakes, len(self.names)
        small, big = self._chips(stakes.bets[0]), self._chips(stakes.bets[-1])
        return {
            "variant": self._variant,
            "ante_trimming_status": True,
            "antes": [0] * seats,
            "blinds_or_straddles": [*map(self._chips, stakes.blinds or ())] + [0] * (seats - 2),
            **({"min_bet": small} if stakes.no_limit else {"small_bet": small, "big_bet": big}),
            "starting_stacks": list(map(self._chips, self._stacks)),
        }

    def _chips(self, amount: float) -> float:
        chips = round(amount * self._scale, 6)
        return int(chips) if chips == int(chips) else chips

    def _actions(self, leg: GameRecord) -> list[str]:
        holes, sizes = ["".join(hole) for hole in leg.deal["hole"]], self._game.board_sizes
        lines = [f"d dh p{seat + 1} {hole}" for seat, hole in enumerate(holes)]
        betting = Betting(self._game.stakes, len(holes))
        floor, first_to_show = 0.0, 0
        for action in leg.actions:
            seat, round_ = betting.actor, betting.round
            betting.bet(action)
            if action in (CALL, FOLD):
                lines.append(f"p{seat + 1} {'cc' if action == CALL else 'f'}")
            else:
                lines.append(f"p{seat + 1} cbr {self._chips(betting.level - floor)}")
                first_to_show = seat
            if betting.actor < 0 and betting.active > 1:  # All in, hands show before the board.
                order = [*range(first_to_show, len(holes)), *range(first_to_show)]
                lines += [f"p{s + 1} sm {holes[s]}" for s in order if not betting.folded[s]]
            for dealt in range(round_, betting.round):
                lines.append(f"d db {''.join(leg.deal['board'][sizes[dealt] : sizes[dealt + 1]])}")
                floor, first_to_show = betting.level, 0
        return lines
