"""The result of a match."""

from arena.reports.document import Report
from arena.reports.match import match_headline, match_report
from arena.runs.keywords import MatchKeywords
from arena.runs.plan import Plan
from arena.runs.result import Result, with_run_fields
from arena.runs.settings import RunSettings
from protocol.client import Client
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.records import Json, MatchSummary
from protocol.summaries import summary_of


@with_run_fields
class MatchResult(Result, MatchSummary):
    """A match. Its attributes are the fields of ``arena match --json``."""

    def headline(self) -> str:
        return match_headline(self, self)

    def report(self) -> Report:
        return match_report(self, self)

    def repeat_command(self, detail: Detail) -> str:
        plan = Plan.read(detail.recipe)
        words = ["match", plan.game, *plan.entrants]
        return self._command(words, MatchKeywords, plan) if plan.entrants else ""

    async def illustrate(self, client: Client, detail: Detail, page: Report) -> None:
        from arena.runs.match.highlights import find_highlights

        found = await find_highlights(client, detail)
        page.replays = found.replays()
        if self.status != "failed":
            page.charts = found.charts()
            await found.explain(client, detail.run, page)

    def as_json(self) -> Json:
        document = super().as_json()
        for bot, fields in zip(self.bots, document["bots"]):
            if bot.adjusted_mean is not None:
                fields["adjusted_stderr"] = bot.adjusted_stderr  # Also with too few sets for one.
        return document

    async def match_names(self, client: Client) -> dict[int, list[str]]:
        return {self.id: [bot.name for bot in self.bots]}


def read_match(detail: Detail, settings: RunSettings) -> MatchResult:
    if (summary := summary_of(detail.run, MatchSummary)) is None:
        raise ArenaError(f"run {detail.run.id} has no result of a match.")
    seed = detail.match.seed if detail.match else None
    return MatchResult.of(summary, detail, seed, settings)
