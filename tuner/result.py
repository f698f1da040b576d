"""The result of a tuning run."""

from contextlib import suppress

import msgspec

from arena.reports.document import Chart, Replay, Report
from arena.reports.tuning import gain_chart, paths_chart, tuning_headline, tuning_report
from arena.runs.repeat import command_line, with_seed, without_seed
from arena.runs.result import Result, with_run_fields
from arena.runs.settings import RunSettings
from arena.spectate.mirror import thinned
from protocol.client import Client
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.records import Json
from protocol.summaries import summary_of
from protocol.tuning import TuningStep, TuningSummary
from tuner.advice import at_bounds
from tuner.assess import shows_gain
from tuner.plan import read_plan

CHART_POINTS = 200


@with_run_fields
class TuningResult(Result, TuningSummary):
    """A tuning run. Its attributes are the fields of ``arena tune --json``."""

    def headline(self) -> str:
        return tuning_headline(self)

    def report(self) -> Report:
        return tuning_report(self, self)

    def repeat_command(self, detail: Detail) -> str:
        plan = read_plan(detail.recipe)
        first = with_seed(without_seed(plan.command, plan.match.seed or ""), self.seed)
        totals = (detail.state or {}).get("totals", [])
        later = [command_line(["resume", "last"], {"games": total}) for total in totals]
        return first and " && ".join([first, *later])

    async def pictures(self, client: Client, detail: Detail) -> tuple[list[Chart], list[Replay]]:
        charts = [gain_chart(self)] if self.curve else []
        if steps := thinned(await self._steps(client), CHART_POINTS):
            charts.append(paths_chart(self, steps))
        return charts, []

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
    if summary.gain and summary.improved is None:  # It was stored without these.
        summary.improved, summary.at_bounds = shows_gain(summary.gain), at_bounds(summary)
    seed = None
    with suppress(ArenaError):  # Not everyone is shown the recipe.
        seed = read_plan(detail.recipe).match.seed
    return TuningResult.of(summary, detail, seed, settings)
