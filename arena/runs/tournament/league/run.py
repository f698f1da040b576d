"""Opening a sitting of a league."""

from collections.abc import Callable

import msgspec

from arena import plugins
from arena.execution.base import Execution
from arena.runs.sitting import Sitting
from arena.runs.tournament.plan import Tournament, TournamentPlan
from arena.sources.freezing import frozen_folder
from arena.sources.spec import ClassBot, RemoteBot
from protocol.errors import ArenaError
from protocol.records import Run


async def play_league(
    sitting: Sitting[TournamentPlan],
    execution: Execution,
    now: Tournament,
    read: Callable[[], Tournament],
    show: Callable[[int, int, Run], None],
) -> Run:
    # They import scipy, which other tournaments need not wait for.
    from arena.runs.tournament.league.record import LeagueRecord, LeagueState
    from arena.runs.tournament.league.scheduler import LeagueScheduler

    def read_again() -> Tournament:
        if changed := sitting.plan.changes(later := read()):
            raise ArenaError(f"a change of {' and '.join(changed)} would begin a new league.")
        for name, entry in now.entries.items():
            if isinstance(entry.bot, ClassBot | RemoteBot) and name in later.entries:
                later.entries[name] = entry  # It has no file to look at.
        return later

    plan = sitting.plan
    opened = await sitting.open_run("tournament", now.name, plan.match.game)
    state = msgspec.convert(opened.state or {}, LeagueState, str_keys=True)
    record = LeagueRecord(now, plugins.make_game(plan.match.game), state)
    scheduler = LeagueScheduler(execution, record, plan.match, frozen_folder(plan.copies))
    return await scheduler.play(
        opened.run, show, read_again if now.keywords.get("follow") else None
    )
