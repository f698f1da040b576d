import pytest

import arena
from arena import Bot, Turn
from arena.host.core.connection import BotConnection
from arena.host.core.pacing import Pace
from arena.host.core.pool import BotPool
from arena.host.core.probe import ProbeTurn
from arena.host.limits import Limits
from protocol.bot import acting_method
from protocol.loop import answer, answer_many
from protocol.messages import VERSION, Hello


def turns(count):
    return [Turn(n, "kuhn", n, 0, {"n": n}, ["call", "raise"], {}, n, 0) for n in range(count)]


class Single(Bot):
    params = {"bluff": arena.Param(0.3, low=0.0, high=1.0)}

    def act(self, turn):
        odds = turn.rng.random() * turn.params.get("bluff", 1)
        return {"call": 1 - odds, "raise": odds} if "raise" in turn.legal else "call"


class Many(Single):
    def act_many(self, turns):
        for turn in turns:
            turn.info["together"] = len(turns)
        return [Single.act(self, turn) for turn in turns]


def played(answers):
    return [(each.id, each.action, each.policy) for each in answers]


def test_the_nearest_definition_counts():
    changed = type("Changed", (Many,), {"act": lambda self, turn: "call"})
    kinds = Single, Many, changed, type("Plain", (Many,), {}), type("Empty", (Bot,), {})
    assert list(map(acting_method, kinds)) == ["act", "act_many", "act", "act_many", None]


@pytest.mark.parametrize("fault", [lambda: 1 / 0, lambda: None, lambda: {"call": 2}])
def test_a_bad_answer_costs_only_its_turn_and_changes_no_other(fault, capsys):
    class Faulty(Many):
        def act_many(self, turns):
            choices = super().act_many(turns)
            return [fault() if t.view.pop("n") == 13 else c for t, c in zip(turns, choices)]

    answers, expected = answer_many(Faulty(), turns(50)), [answer(Single(), t) for t in turns(50)]
    assert "test_act_many.py, line" in answers.pop(13).error
    assert played(answers) == played(expected[:13] + expected[14:])
    assert capsys.readouterr().err.count("Error: ") == 1


@pytest.mark.parametrize(
    ("returned", "message"), [("c", "not a list"), (None, "not a list"), ([], "0 answer(s) for 1")]
)
def test_what_is_no_list_of_answers_is_named(returned, message):
    bot = type("Wrong", (Bot,), {"act_many": lambda self, turns: returned})()
    assert [message in each.error for each in answer_many(bot, turns(3))] == [True] * 3


def test_a_fault_that_only_batches_have_is_logged(capsys):
    bot = type("One", (Bot,), {"act_many": lambda self, turns: ["call"]})()
    assert [each.action for each in answer_many(bot, turns(2))] == ["call", "call"]
    assert "1 answer(s) for 2 turn(s)" in capsys.readouterr().err


@pytest.mark.parametrize(("each_turn", "least", "most"), [(0, 1024, 1024), (1, 10, 40)])
def test_slow_passes_fill_up_only_if_further_turns_cost_little(each_turn, least, most):
    pace, now = Pace(512, one_pass=True), 0.0
    for _ in range(40):
        frame = pace.capacity // 2
        pace.measure(frame, now := now + 0.2 + each_turn * frame)
    assert least <= pace.capacity <= most


def test_a_pass_that_hangs_is_blamed_on_no_turn_until_each_is_asked_alone():
    hello, lost = Hello(VERSION, batch=8, one_pass=True), []
    pool = BotPool("bot", hello, 30)
    pool.add(first := BotConnection("bot", hello, Limits(), {}))
    for turn in turns(2):
        ProbeTurn(pool, turn, 1, lambda: lost.append(1)).submit()
    assert first.outgoing(0) and first.outgoing(0)
    first.tick(2), first.tick(10)
    assert first.fault and not lost
    pool.remove(first, first.fault, 10)
    pool.add(second := BotConnection("bot", hello, Limits(), {}))
    assert second.outgoing(10) and not second.outgoing(10)
    second.tick(12)
    assert lost == [1]


def test_a_match_has_batches_and_the_same_games_as_through_act():
    result = arena.match("leduc", Many, Single, games=200, seed=1, workers=1)
    assert {row["score"] for row in result.records()} == {0}
    assert max(row.get("together") or 0 for row in result.records(per="game")) > 1
