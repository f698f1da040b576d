"""Deciding that a bot keeps failing, so that its match ends rather than inventing a result."""

from collections.abc import Container
from contextlib import suppress

from arena.games.actions import IllegalAction
from arena.games.base import Game, replay
from protocol.records import Forfeit, GameRecord, MatchSpec, SetRecord
from protocol.turns import RESIGNED

STREAK = 50
"""Forfeited games in a row that end a match. Games in which the bot had no turn do not count."""
SLOW_STREAKS = {"late": 3, "crash": 5}
"""Turns in a row lost in these slow ways that end a match at once, without waiting for its sets."""
TRIAL_PATIENCE = 10
"""A bot on trial may crash so many times as often, since each crash may be its values' fault."""


def on_trial(spec: MatchSpec) -> set[int]:
    """Return the entrants that trials give values to. Their scheduler judges their errors."""
    return {entrant for trial in spec.trials for entrant, own in enumerate(trial.params) if own}


class ForfeitPolicy:
    """Judges sets in order, so the outcome is the same at any concurrency and after a resume."""

    def __init__(self, game: Game, spec: MatchSpec) -> None:
        self._game, self._excused, self._timed = game, on_trial(spec), bool(spec.clocks())
        self._streaks = [0] * len(spec.bots)
        self._silent = set(range(len(spec.bots)))
        """Who has yet to give a legal answer."""
        self._last: dict[int, Forfeit] = {}

    def judge(self, record: SetRecord) -> tuple[int, str] | None:
        """Take the next set. Return an entrant and its fault, if the match must end."""
        for leg in record.legs:
            if not leg.forfeits and self.at_rest:
                continue
            moved = self._movers(leg)
            self._silent -= moved
            failed = {leg.seats[forfeit.seat]: forfeit for forfeit in _faults(leg)}
            for entrant in moved - failed.keys():
                self._streaks[entrant] = 0
            for entrant, forfeit in failed.items():
                self._last[entrant] = forfeit
                self._streaks[entrant] += 1
                if self._streaks[entrant] == STREAK and entrant not in self._excused:
                    return entrant, f"forfeited {STREAK} games in a row. The last: {forfeit.detail}"
        return None

    @property
    def at_rest(self) -> bool:
        """Whether sets without a forfeit would change nothing here."""
        return not (self._silent or any(self._streaks))

    def conclude(self) -> tuple[int, str] | None:
        """Likewise, at the end of a match too short for a streak. To lose on time is a result."""
        for entrant, last in sorted(self._last.items()):
            if entrant in self._silent and not (self._timed and last.reason == "late"):
                return entrant, f"gave no legal answer at all. The last: {last.detail}"
        return None

    def _movers(self, leg: GameRecord) -> set[int]:
        """Return the entrants that gave a legal answer in a game."""
        failed = {(forfeit.at, forfeit.seat) for forfeit in _faults(leg)}
        if self._game.external:
            return {entrant for seat, entrant in enumerate(leg.seats) if (0, seat) not in failed}
        seats: set[int] = set()
        with suppress(IllegalAction):  # A submitted set is taken on trust.
            for state in replay(self._game, leg):
                seats.update(s for s in state.to_act if (len(state.actions), s) not in failed)
                if len(seats) == len(leg.seats):
                    break
        return {leg.seats[seat] for seat in seats}


def _faults(leg: GameRecord) -> list[Forfeit]:
    """Return a game's forfeits. To resign is to answer, so it does not count."""
    return [forfeit for forfeit in leg.forfeits or () if forfeit.detail != RESIGNED]


class SlowForfeitPolicy:
    """Judges turns as they are lost, since a whole streak of timeouts or crashes takes too long."""

    def __init__(self, *, timed: bool, excused: Container[int] = ()) -> None:
        self._timed, self._excused = timed, excused
        self.streaks: dict[int, int] = {}
        """By entrant. A legal answer is to remove its entry."""

    def judge(self, entrant: int, forfeit: Forfeit, *, restarted: bool) -> str | None:
        """Return the entrant's fault, if the match must end.

        Lateness on a clock costs little time, unless the bot was restarted only to be late again.
        """
        quick = self._timed and forfeit.reason == "late" and not restarted
        if forfeit.reason in SLOW_STREAKS and not quick:
            count = self.streaks[entrant] = self.streaks.get(entrant, 0) + 1
            lenient = forfeit.reason == "crash" and entrant in self._excused
            if count >= SLOW_STREAKS[forfeit.reason] * (TRIAL_PATIENCE if lenient else 1):
                return f"failed {count} turns in a row. The last: {forfeit.detail}"
        return None
