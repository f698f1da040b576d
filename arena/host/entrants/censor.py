"""Taking out of runs and games all that one entrant may not see."""

import re

import msgspec
from msgspec.structs import replace

from arena.games.base import Game, replay
from protocol.paths import without_folders
from protocol.records import GameRecord, Json, MatchSummary, RefereeReport, Run, SeatView, SetRecord
from protocol.summaries import summary_of
from protocol.tournaments import TournamentSummary

WITHHELD = "only its author is told why."
SEED = re.compile(r", with seed \d+|\n.*", re.DOTALL)
"""Where an error tells of a referee program's seed or output."""


class Censor:
    """Errors, warnings and notes can all quote a bot, so only the entrant's own are kept."""

    def __init__(self, name: str) -> None:
        self._name, self._label = name, re.compile(rf"{re.escape(name)}(@\d+)?")

    def places(self, match: Run) -> list[int]:
        """Return which bots of a match are the entrant's."""
        bots = summary.bots if (summary := summary_of(match, MatchSummary)) else []
        return [at for at, bot in enumerate(bots) if self._label.fullmatch(bot.name)]

    def tournament(self, run: Run, summary: TournamentSummary) -> Run:
        for row in summary.standings:
            row.withdrawn = self._error(row.withdrawn, row.name == self._name)
        for version in summary.league.versions if summary.league else ():
            version.error = self._error(version.error, version.name == self._name)
        names = [x.name for x in (summary.league.versions if summary.league else summary.standings)]
        others = tuple(name + end for name in set(names) - {self._name} for end in " @")
        summary.warnings = without_folders(
            [x for x in summary.warnings if not x.startswith(others)]
        )
        summary.notes = []
        return replace(run, summary=msgspec.to_builtins(summary), error=self._error(run.error))

    def match(self, run: Run) -> Run:
        own, summary = self.places(run), msgspec.convert(run.summary, MatchSummary)
        for at, bot in enumerate(summary.bots):
            bot.first_forfeit = self._error(bot.first_forfeit, at in own)
        summary.warnings = [x for x in summary.warnings if x not in summary.bot_warnings]
        summary.bot_warnings, error = [], self._error(run.error, run.culprit in own)
        return replace(run, summary=msgspec.to_builtins(summary), error=error)

    def sets(self, game: Game, match: Run, sets: list[SetRecord]) -> list[SetRecord]:
        own = self.places(match)
        return [SetRecord(x.number, [self._game(game, leg, own) for leg in x.legs]) for x in sets]

    def _game(self, game: Game, leg: GameRecord, own: list[int]) -> GameRecord:
        seats = [seat for seat, entrant in enumerate(leg.seats) if entrant in own]
        shown = GameRecord(leg.seats, {}, [], leg.payoffs, ruling=leg.ruling, crashes=leg.crashes)
        shown.forfeits = leg.forfeits and [
            replace(x, detail=self._error(x.detail, x.seat in seats)) for x in leg.forfeits
        ]
        if leg.report:  # Its deal is a seed, and its tags may hold anything.
            shown.report = RefereeReport(leg.report.scores)
            return shown
        seen, notes, seat = [], dict[int, Json](), min(seats, key=leg.seats.__getitem__)
        for state in replay(game, leg):
            at, action = len(state.actions), None
            failed = any(x.at == at and x.seat in state.to_act for x in leg.forfeits or ())
            if seat in state.to_act and not failed and at < len(leg.actions):
                action = leg.actions[at := at + state.to_act.index(seat)]
                notes |= {at: leg.info[at]} if leg.info and at in leg.info else {}
            seen.append(SeatView(seat, state.view(seat), action))
        shown.info = notes or None
        if game.hidden:
            return replace(shown, seen=seen)
        return replace(shown, deal=leg.deal, actions=leg.actions, adjusted=leg.adjusted)

    def _error(self, text: str | None, is_own: bool = False) -> str | None:
        return text and (SEED.sub("", without_folders(text)) if is_own else WITHHELD)
