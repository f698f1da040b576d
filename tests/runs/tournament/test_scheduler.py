from arena.execution.base import Execution
from arena.host.embedded import open_arena
from arena.processes.launcher import Launcher
from arena.runs.tournament.record import TournamentRecord
from arena.runs.tournament.scheduler import TournamentScheduler


class Careless(Launcher):
    """Hands over the bot named ``gone`` under a name that the arena no longer knows."""

    async def start(self, text, *, label=None, **how):
        player = await super().start(text, label=label, **how)
        if label == "gone":
            player.entrant.bot = "departed"
        return player


async def test_a_bot_that_leaves_before_its_match_is_the_only_one_withdrawn(plan_of, caplog):
    # The refusal begins "no bot named ...", which is not about the entrant named "no".
    plan = plan_of('game = "kuhn"\ngames = 4\n[bots]\nno = "caller"\ngone = "caller"\nc = "caller"')
    record = TournamentRecord(plan)
    async with open_arena() as client, Careless(client, plan.match.game, workers=1) as launcher:
        scheduler = TournamentScheduler(Execution(client, launcher), record, plan.match)
        await scheduler.play((await client.open_run("tournament")).run, lambda *_: None)
    assert list(record.withdrawn) == ["gone"]
    assert [set(table) for table in record.results] == [{"no", "c"}]
    assert len(caplog.messages) == 1 and "no bot named 'departed'" in caplog.text
