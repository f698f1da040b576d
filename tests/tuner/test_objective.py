from contextlib import asynccontextmanager

import numpy as np
import pytest

from arena.execution.base import Execution
from arena.host.embedded import open_arena
from arena.processes.launcher import Launcher
from protocol.records import GameSpec, MatchSpec
from tuner.objective import Comparison, Objective

GAME = GameSpec("holdem")
NEVER, ALWAYS = {"fold": 0.0}, {"fold": 1.0}


@asynccontextmanager
async def table(fixtures):
    async with open_arena() as client, Launcher(client, GAME, workers=1) as launcher:
        bot, raiser = await launcher.start_all([str(fixtures / "folder.py"), "raiser"])
        run = (await client.open_run("tuning")).run.id

        def objective(pool, players=2, **settings):
            pool = [{"self": None, "start": bot.entrant, "raiser": raiser.entrant}[n] for n in pool]
            match = MatchSpec(GAME, [], seed="1", **settings)
            return Objective(Execution(client, launcher), run, match, bot.entrant, pool, players)

        yield objective


async def differences(objective, plus, minus):
    outcomes = await objective.compare([Comparison(plus, minus, list(range(12)), 0)])
    return np.array(outcomes[0].differences)


async def test_comparisons_on_a_real_arena(fixtures):
    async with table(fixtures) as objective:
        # With common random numbers equal sides tie on every deal, even unpaired.
        assert not (await differences(objective(["raiser"], pairing="none"), {}, {})).any()
        apart = objective(["raiser"], pairing="none", common_seeds=False)
        assert (await differences(apart, {}, {})).any()

        # Always folding loses both blinds: 1.5 over two hands. Self-play needs half the sets.
        pool = objective(["raiser", "self"])
        against, between = await pool.compare(
            [Comparison(NEVER, ALWAYS, [4, 5, 6], opponent) for opponent in (0, 1)]
        )
        assert against.differences == between.differences == [0.75] * 3
        assert (against.scores, between.scores, pool.sets) == ([-0.375] * 3, [], 9)

        # The start plays only against others, and the gain is on one scale for all.
        pool = objective(["raiser", "start", "self"])
        assert len(await pool.scores(None, range(30))) == 30 and pool.sets == 10
        assert (await pool.scores(ALWAYS, range(30)))[:10] == pytest.approx(-0.75)

        assert (await differences(objective(["self"], players=3), NEVER, NEVER) == 0).all()
