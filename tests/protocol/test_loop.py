import asyncio
import enum
import threading
from fractions import Fraction

import numpy as np
import pytest

from arena import Bot, Event, Param, Turn
from protocol.errors import printable
from protocol.loop import Observer, answer, serve_bot
from tests.support import local_arena, match_of


def turn(seed=1, decision=0):
    return Turn(9, "kuhn", 1, 0, {}, ["call", "raise"], {}, seed, decision)


def bot_that(act, **attributes):
    return type("Scripted", (Bot,), {"act": lambda self, turn: act(turn), **attributes})()


def test_a_turns_random_numbers_depend_on_its_seed_and_number_alone():
    first = turn()
    assert first.rng.random() == turn().rng.random() != first.rng.random()
    assert len({turn(s, d).rng.random() for s in (1, 2) for d in (0, 1)}) == 4


def test_probabilities_are_drawn_from_and_passed_on():
    bot = bot_that(lambda turn: {"call": np.float32(0.25), "raise": 0.75})
    answers = [answer(bot, turn(seed)) for seed in range(400)]
    assert answers[0].policy == {"call": 0.25, "raise": 0.75}
    assert 70 < sum(each.action == "call" for each in answers) < 130


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda turn: None, "act returned None"),
        (lambda turn: {"call": 0.5}, "not probabilities"),
        (lambda turn: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_fault_in_act_costs_one_answer(act, message, capsys):
    assert message in answer(bot_that(act), turn()).error
    assert message in capsys.readouterr().err


def test_an_action_may_be_a_member_of_an_enum():
    call = enum.Enum("Action", {"CALL": "call"}, type=str).CALL
    for choice in (call, {call: 1}):
        assert answer(bot_that(lambda turn, choice=choice: choice), turn()).action == "call"


def test_an_error_names_the_authors_line_however_long_it_is():
    def act(turn):
        return Fraction("x" * 500)

    place = f"(test_loop.py, line {act.__code__.co_firstlineno + 1}, in act)"
    error = answer(bot_that(act), turn()).error
    assert error.startswith("ValueError: Invalid literal") and error.endswith(place)
    assert printable(error) == error


@pytest.mark.parametrize(("table", "payoffs", "lost"), [(1, None, 1), (2, None, 0), (2, [0, 0], 1)])
def test_a_fault_in_observe_costs_its_game_or_else_the_next(table, payoffs, lost):
    observer = Observer(bot_that(None, observe=lambda self, event: 1 / 0))
    observer.tell(Event("kuhn", table, 0, {}, payoffs))
    faults = [fault.error for _ in range(2) if (fault := observer.take_fault(turn()))]
    assert len(faults) == lost
    assert all("division by zero (test_loop.py, line" in fault for fault in faults)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((2, 0, 1), "default must be from 0 to 1"),
        ((0, 1, 0), "low 1 is above high 0"),
        ((0.5, 0, 1, True), "whole number"),
        ((1, 0, 2, False, True), "must be positive"),
        ((0, 0, float("inf")), "finite"),
    ],
)
def test_a_wrong_declaration_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        Param(*arguments)


async def test_a_slow_turn_does_not_hold_back_the_answers_before_it():
    release, events = threading.Event(), []

    def act(turn):
        return "call" if turn.seed or release.wait(60) else "never"

    bot = bot_that(act, observe=lambda self, event: events.append(event))
    async with local_arena() as place:
        threading.Thread(target=serve_bot, args=(bot, place.url, "a"), daemon=True).start()
        while not await place.client.bots():
            await asyncio.sleep(0.01)
        await place.play(match_of("kuhn", "a", "a", sets=30))
        answers = await place.client.probe("a", [turn(1), turn(0)], timeout=1.0)
        release.set()
    assert (answers[0].action, answers[1].error[:4]) == ("call", "late")
    assert sum(event.payoffs is not None for event in events) >= 100
