"""The result of a tuning run."""

from contextlib import suppress

import msgspec

from arena.reports.document import Report
from arena.reports.tuning import gain_chart, paths_chart, tuning_headline, tuning_report
from arena.runs.result import Result, with_run_fields
from arena.runs.settings import RunSettings
from arena.spectate.mirror import thinned
from protocol.client import Client
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.records import Json
from protocol.summaries import summary_of
from protocol.tuning import TuningStep, TuningSummary
from tuner.keywords import TuningKeywords
from tuner.plan import TuningPlan

CHART_POINTS = 200


@with_run_fields
class TuningResult(Result, TuningSummary):
    """A tuning run. Its attributes are the fields of ``arena tune --json``."""

    def headline(self) -> str:
        return tuning_headline(self)

    def report(self) -> Report:
        return tuning_report(self, self)

    def repeat_command(self, detail: Detail) -> str:
        totals = (detail.state or {}).get("totals", [])
        return self.command_of(TuningPlan.read(detail.recipe), totals)

    def command_of(self, plan: TuningPlan, totals: list[int]) -> str:
        """Return the command that began the run, and those that raised its budget."""
        first = self._command(["tune", plan.game, plan.entrants[0]], TuningKeywords, plan)
        return first and " && ".join([first, *(f"arena resume last --games {n}" for n in totals)])

    async def illustrate(self, client: Client, detail: Detail, page: Report) -> None:
        page.charts += [gain_chart(self)] if self.curve else []
        if steps := thinned(await self._steps(client), CHART_POINTS):
            page.charts.append(paths_chart(self, steps))

    async def _steps(self, client: Client) -> list[TuningStep]:
        return msgspec.convert(await client.steps(self.id), list[TuningStep])

    async def _records(self, client: Client) -> list[Json]:
        """A tuning run keeps no sets, so these are its iterations, for each tuned number."""
        return [
            {"iteration": step.iteration, "games": step.games, "score": step.score}
            | {"parameter": name, "value": value, "step": size, "width": width}
            for step in await self._steps(client)
            for name, value, size, width in zip(self.names, step.values, step.step, step.width)
        ]


def read_tuning(detail: Detail, settings: RunSettings) -> TuningResult:
    if (summary := summary_of(detail.run, TuningSummary)) is None:
        raise ArenaError(
            f"run {detail.run.id} has no result of `arena tune`. --json shows what it holds."
        )
    seed = None
    with suppress(ArenaError):  # Not everyone is shown the recipe.
        seed = TuningPlan.read(detail.recipe).match.seed
    return TuningResult.of(summary, detail, seed, settings)
