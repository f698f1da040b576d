"""The result of a tournament."""

from contextlib import suppress
from pathlib import PurePath

from arena.reports.document import Report
from arena.reports.tournament import tournament_headline, tournament_report
from arena.runs.keywords import TournamentKeywords
from arena.runs.result import Result, with_run_fields
from arena.runs.settings import RunSettings
from arena.runs.tournament.highlights import tournament_pictures
from arena.runs.tournament.plan import TournamentPlan
from protocol.client import Client
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.summaries import summary_of
from protocol.tournaments import TournamentSummary


@with_run_fields
class TournamentResult(Result, TournamentSummary):
    """A tournament. Its attributes are the fields of ``arena tournament --json``."""

    def headline(self) -> str:
        return tournament_headline(self, self)

    def report(self) -> Report:
        return tournament_report(self, self)

    def repeat_command(self, detail: Detail) -> str:
        """It is as typed beside the file, so that no private path is shown."""
        plan = TournamentPlan.read(detail.recipe)
        plan.keywords["fresh"], plan.game = True, plan.keywords.get("game") or ""
        words = ["tournament", PurePath(plan.file).name]
        return "" if plan.added else self._command(words, TournamentKeywords, plan)

    async def illustrate(self, client: Client, detail: Detail, page: Report) -> None:
        if not self.league:  # Its matches are too short for one to tell anything.
            page.charts, page.replays = await tournament_pictures(client, self)

    async def match_names(self, client: Client) -> dict[int, list[str]]:
        if not self.league:  # A match that is drawn in two rounds is played once.
            return {match.id: match.bots for match in self.matches}
        names, now = {}, {version.label: version.short_label for version in self.league.versions}
        for run in reversed(await client.runs(parent=self.id, limit=100_000)):
            if run.culprit is None:
                labels = ((await client.run(run.id)).recipe or {}).get("versions", ())
                names[run.id] = [now[label] for label in labels] or run.title.split(" v ")
        return names


def read_tournament(detail: Detail, settings: RunSettings) -> TournamentResult:
    if (summary := summary_of(detail.run, TournamentSummary)) is None:
        raise ArenaError(f"tournament {detail.run.id} has no standings yet.")
    seed = None
    with suppress(ArenaError):  # Not everyone is shown the recipe.
        seed = TournamentPlan.read(detail.recipe).match.seed
    return TournamentResult.of(summary, detail, seed, settings)
