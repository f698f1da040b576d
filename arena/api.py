"""The functions that ``arena`` exports: the library's, each with a twin that blocks."""

from arena.cli.display import drawing
from arena.reports.explanation import Explanation
from arena.reports.painters.base import Painter
from arena.runs import deleting, explaining, stored
from arena.runs import exploitability as measuring
from arena.runs.blocking import blocking
from arena.runs.match import run as matches
from arena.runs.match.result import MatchResult
from arena.runs.result import Progress
from arena.runs.tournament import run as tournaments
from arena.runs.tournament.result import TournamentResult
from arena.solving.measures import Exploitability

__all__ = [
    "Explanation",
    "Exploitability",
    "MatchResult",
    "Painter",
    "Progress",
    "TournamentResult",
]

match_async = drawing(matches.match)
tournament_async = drawing(tournaments.tournament)
resume_async = drawing(stored.resume)
load_async = stored.load
delete_async = deleting.delete
explain_async = explaining.explain
exploitability_async = measuring.exploitability

match = blocking(match_async)
tournament = blocking(tournament_async)
resume = blocking(resume_async)
load = blocking(load_async)
delete = blocking(delete_async)
explain = blocking(explain_async)
exploitability = blocking(exploitability_async)
