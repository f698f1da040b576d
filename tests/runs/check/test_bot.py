import json
import time

import pytest

from arena.games.poker.variants import Kuhn
from arena.host.embedded import open_arena
from arena.processes.launcher import Launcher
from arena.runs.check.bot import CHECKS, check_bot
from arena.runs.check.questions import CheckSetup, GameQuestions
from arena.runs.check.run import check as run_check
from arena.sources.parsing import parse_bot
from protocol.records import GameSpec

BOT = """
import random
from arena import Bot, Param

random.seed(1)

class Mine(Bot):
    params = {{"keen": Param(0.5, 0, 1), "size": Param(2, 0, 4, integer=True)}}

    def act(self, turn):
        return {answer}
"""
FOLLOWS = "\n    def observe(self, event): self.seen = event.view\n"
CHOOSES = "\n    params = {'x': Param('a', choices=['a', 'b', 'c'])}\n"
SOUND = "turn.legal[-1] if turn.rng.random() < turn.params['keen'] else 'call'"


@pytest.mark.parametrize(
    ("answer", "check", "status", "words"),
    [
        (SOUND, "parameters", "ok", "both ends of keen, size"),
        ("'raise'", "legal answers", "failed", "'raise', not one of fold, call, in seat"),
        ("random.choice(turn.legal)", "same seed, same play", "warning", "turn.rng"),
        ("'call'", "parameters", "warning", "changed none of its answers"),
        ("1 / turn.params['size'] and 'call'", "parameters", "failed", "size at the low end"),
        (f"self.seen and ({SOUND})" + FOLLOWS, "parameters", "ok", "both ends"),
        ("turn.view['nope']" + FOLLOWS, "legal answers", "failed", "KeyError: 'nope'"),
        ("dict(a='call', b='call')[turn.params['x']]" + CHOOSES, "parameters", "failed", "to 'c'"),
        ("(", "handshake", "failed", "SyntaxError"),
    ],
)
async def test_each_fault_shows_in_its_own_check(tmp_path, answer, check, status, words):
    (path := tmp_path / "mine.py").write_text(BOT.format(answer=answer))
    game = GameSpec("leduc")
    async with open_arena() as client, Launcher(client, game, workers=1) as launcher:
        checker = check_bot(client, launcher, parse_bot(path), CheckSetup(game, "1", 60))
        found = {finding.check: finding async for finding in checker if finding.check != "speed"}
    assert found[check].status == status
    assert words in found[check].detail
    for other, finding in found.items():
        later = CHECKS.index(other) > CHECKS.index(check) and status == "failed"
        assert other == check or finding.status == ("skipped" if later else "ok")


def test_the_command_fails_when_a_check_does(cli):
    report = json.loads(cli("check", "loa", "caller", "--json", "--timeout", 60, status=1).stdout)
    assert not report["ok"]
    assert "does not play loa" in report["checks"][0]["detail"]


async def test_a_bot_is_checked_at_the_table_that_it_is_for(tmp_path):
    (path := tmp_path / "mine.py").write_text(
        BOT.format(answer="turn.view['spent'][2:] and 'call'")
    )
    assert not (await run_check("holdem", path, timeout=120)).ok
    assert (await run_check("holdem", path, players=3, timeout=120)).ok


async def test_a_slow_first_turn_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("arena.runs.check.bot.STANDS_OUT", 2)
    warms_up = "__import__('time').sleep(vars(self).pop('stall', 0)) or 'call'"
    source = BOT.format(answer=warms_up) + "    def __init__(self): self.stall = 1.0"
    (path := tmp_path / "mine.py").write_text(source)
    speed = (await run_check("kuhn", path, timeout=120)).checks[CHECKS.index("speed")]
    assert speed.status == "warning"
    assert "the slowest turn took" in speed.detail and "in prepare" in speed.detail


async def test_the_rules_set_up_is_not_charged_to_the_bot(tmp_path, monkeypatch):
    (path := tmp_path / "mine.py").write_text(BOT.format(answer="'call'" + FOLLOWS))
    game = GameSpec("kuhn")
    async with open_arena() as client, Launcher(client, game, workers=1) as launcher:
        bot = (await launcher.start(path)).entrant
        questions = GameQuestions(client, CheckSetup(game, "1", 60), bot)
        questions.opponent = bot
        monkeypatch.setattr(Kuhn, "prepare", lambda self: time.sleep(0.2))
        began = time.monotonic()
        replies = await questions.ask([0], {})
        assert replies.turns and replies.seconds < time.monotonic() - began - 0.19
