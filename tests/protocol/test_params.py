import msgspec
import numpy as np
import pytest

from protocol import messages as m
from protocol.params import Param, defaults
from protocol.records import BotInfo

STYLE = Param("wide", choices=["wide", "deep", "on"])


@pytest.mark.parametrize(
    ("param", "value"),
    [
        (Param(np.float32(0.1), low=np.int8(0), high=0.1), 0.1),
        (Param(np.float64(0.5), 0, 1), 0.5),
        (Param(np.int64(1), 0, np.float32(3), integer=np.True_), 1),
        (Param(np.zeros(2, np.float32), -np.ones(2), np.ones(2)), [0.0, 0.0]),
        (Param((np.int64(1), True), 0, 1, integer=True), [1, 1]),
        (Param(False), False),
        (Param(np.True_, low=0, high=1, integer=True), True),
        (Param(4, choices=np.array([1, 4, 16])), 4),
        (STYLE, "wide"),
    ],
)
def test_a_declaration_crosses_the_wire_and_gives_a_plain_value(param, value):
    sent = msgspec.json.decode(msgspec.json.encode(param), type=Param)
    assert sent == param
    assert repr(defaults({"p": sent})["p"]) == repr(value)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"default": 0.5}, "needs its range"),
        ({"default": "wide"}, "needs its choices"),
        ({"default": "x", "choices": ["a"]}, r"default must be one of \['a'\], not 'x'"),
        ({"default": "a", "choices": "ab"}, "must be a list"),
        ({"default": 1, "choices": [1, 1.0]}, "must all differ"),
        ({"default": True, "low": 0, "high": 5}, "takes no low"),
        ({"default": [0, 0], "low": np.array([0, -1]), "high": 1}, "one low for all"),
        ({"default": np.zeros((2, 2)), "low": 0, "high": 1}, "must be a number"),
    ],
)
def test_a_wrong_declaration_says_what_would_work(arguments, words):
    with pytest.raises(ValueError, match=words):
        Param(**arguments)


def test_typed_text_becomes_the_declared_value():
    for param, text, value in [
        (STYLE, "on", "on"),
        (Param(False), "on", True),
        (Param(True), "0", False),
        (Param(1, choices=[1, 4]), "4", 4),
    ]:
        assert repr(param.check(param.parse(text))) == repr(value)
    with pytest.raises(ValueError, match="must be true or false, not 2"):
        Param(False).check(2)


def test_a_bots_choices_are_listed_with_its_other_parameters():
    bot = BotInfo("a", 1, {"x": Param(0.5, 0, 1), "style": STYLE, "flag": Param(False)})
    (listed,) = msgspec.json.decode(msgspec.json.encode(m.Bots(1, [bot])))["bots"]
    assert msgspec.convert(listed, BotInfo) == bot
