import os
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from arena.host.embedded import open_arena
from arena.processes.launcher import Launcher
from protocol.records import GameSpec, MatchSpec, Trial

BOTS = Path(__file__).parents[2] / "examples" / "bots"
NEEDS_NODE = pytest.mark.skipif(
    not shutil.which("node") and os.environ.get("CI") != "true", reason="node is not installed"
)


def command(*words):
    return "exec:" + shlex.join(map(str, words))


@pytest.mark.parametrize(
    "bot",
    [
        pytest.param(str(BOTS / "bluffer.py"), id="library"),
        pytest.param(command(sys.executable, BOTS / "plain.py"), id="websockets"),
        pytest.param(
            command("node", "--experimental-websocket", BOTS / "bluffer.mjs"),
            id="javascript",
            marks=NEEDS_NODE,
        ),
    ],
)
async def test_it_plays_legally_repeats_itself_and_follows_its_parameter(bot):
    game, deals = GameSpec("leduc"), list(range(60))
    trials = [Trial(deals, [{"bluff": bluff}, {}]) for bluff in (0.2, 0.2, 1.0)]
    async with open_arena() as client, Launcher(client, game, workers=1) as launcher:
        entrants = [player.entrant for player in await launcher.start_all([bot, "caller"])]
        sets = await client.scores(MatchSpec(game, entrants, trials=trials, seed="1"))
    assert not any(each.forfeits for each in sets)
    first, again, reckless = ([each.scores[0] for each in sets[n : n + 60]] for n in (0, 60, 120))
    assert first == again
    assert sum(first) > sum(reckless) == 0
