import json

import pytest

from arena.execution.referee_program.output import read_outcome
from arena.games.external import ExternalGame
from protocol.errors import ArenaError

PRETTY = '{\n  "ranks": [1, 0],\n  "attributes": [\n{"name": "turns", "value": "7"}\n]\n}\n'
ONE_FAILURE = json.dumps([{"scores": [9, 2], "errors": [error, 0]} for error in (0, 0, 1)])


@pytest.mark.parametrize(
    ("text", "payoffs"),
    [
        ('{"ranks": [1, 0], "errors": [0, 0], "test_data": {}, "player_data": [{}, {}]}', [0, 1]),
        ('{"ranks": [0, 0], "errors": [false, 0.0]}\r\n', [0.5, 0.5]),
        (PRETTY, [0, 1]),
        ('Loading 2 things\n7\n{"turn": 1}\n{"ranks": [0, 1]}\nBye', [1, 0]),
        ('{"scores": [-7.5, -2]}', [0, 1]),
        ('{"ranks": [0, 1], "scores": [3, 90]}', [1, 0]),
        ('{"ranks": [2, 0, 2, 1]}', [1 / 6, 1, 1 / 6, 2 / 3]),
        ('[{"ranks": [0, 1]}, {"ranks": [1, 0]}, {"ranks": [1, 0]}]', [0, 1]),
        (json.dumps({"ranks": [0, 1], "errors": [0, 0]}, indent=2) + "\ngame over", [1, 0]),
        (f"go\n  {json.dumps([{'ranks': [0, 1]}] * 2, indent=1)} ok", [1, 0]),
        (json.dumps({"board": [3, 4]}, indent=2) + "\n1 2", [0, 1]),
        ('{"log": oops}\n{"turn": 1\n{"ranks": [0, 1]}', [1, 0]),
        ("12 30\n", [0, 1]),
        ("WARNING: 2 old flags\r\n30\r\n12\r\nseed=5\r\n", [1, 0]),
        ('{"turn": 1}\n5 5 1', [0.75, 0.75, 0]),
    ],
)
def test_the_forms_that_referees_print(text, payoffs):
    outcome = read_outcome(text, ExternalGame(), len(payoffs))
    assert outcome.payoffs == pytest.approx(payoffs) and not any(outcome.failed)


@pytest.mark.parametrize(
    ("text", "options", "payoffs", "failed"),
    [
        ('{"ranks": [0, 1], "errors": [1, 0]}', {}, [0, 1], [True, False]),
        ("-1\n-2\n", {}, [0.5, 0.5], [True, True]),
        ('{"scores": [null, -4], "errors": [1, 0]}', {}, [0, 1], [True, False]),
        ('{"ranks": [1, null], "errors": [null, 1]}', {}, [1, 0], [False, True]),
        ('{"scores": [null, 4], "errors": [1, 0]}', {"payoff": "score"}, [0, 4], [True, False]),
        ("-1 0", {}, [0, 1], [True, False]),
        ('{"scores": [9, 4], "errors": [1, 0]}', {"payoff": "score"}, [0, 4], [True, False]),
        ("-1 14", {"payoff": "score", "low": 10, "high": 20}, [10, 14], [True, False]),
        ("9 4 2", {"payoff": "margin"}, [6, -1.5, -4.5], [False] * 3),
        ('[{"scores": [1, 4]}, {"scores": [2, 0]}]', {"payoff": "score"}, [1.5, 2], [False] * 2),
        (ONE_FAILURE, {}, [0, 1], [True, False]),
        (ONE_FAILURE, {"payoff": "score"}, [0, 2], [True, False]),
        (ONE_FAILURE, {"payoff": "margin"}, [-2, 2], [True, False]),
    ],
)
def test_failures_and_scores_are_paid(text, options, payoffs, failed):
    assert read_outcome(text, ExternalGame(**options), len(payoffs))[:2] == (payoffs, failed)


@pytest.mark.parametrize(
    ("text", "options", "reason"),
    [
        ("", {}, "it needs JSON"),
        ("Error at line 3 7", {}, "it needs JSON"),
        ("nan 1", {}, "it needs JSON"),
        ('{"winner": 0}', {}, "it needs JSON"),
        ('{"ranks": [0, 1', {}, "it needs JSON"),
        ('Result: {"ranks": [0,\n1\n], "errors": [0,\n0\n]}', {}, "begins a line"),
        ('{"ranks": [0, 1]}\n3 9', {}, "both JSON and a number"),
        ('{"ranks": [0, 1]}\n{"ranks": [1, 0]}', {}, "several results"),
        ('{"ranks": [0, 1]}{"ranks": [1, 0]}', {}, "several results"),
        ('[{"ranks": [0, 1]}] [{"ranks": [1, 0]}]', {}, "several results"),
        ('{"scores": [NaN, 1]}', {}, "not a number"),
        ("1\n2\n3", {}, "3 number"),
        ('{"ranks": [0]}', {}, "1 ranks for 2 seats"),
        ('{"ranks": [0, 1], "errors": [0]}', {}, "1 errors for 2 seats"),
        ('{"scores": [null, 1]}', {}, "null"),
        ("9" * 400 + " 1", {}, "too large"),
        ('{"ranks": [0, 1]}', {"payoff": "score"}, "no scores"),
        ("5 50", {"payoff": "score", "low": 0, "high": 10}, "50 is beyond"),
    ],
)
def test_nonsense_is_no_result(text, options, reason):
    with pytest.raises(ArenaError, match=reason):
        read_outcome(text, ExternalGame(**options), 2)
