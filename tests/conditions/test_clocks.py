import pytest

from arena.conditions.clocks import read_clock
from protocol.errors import ArenaError
from protocol.records import Clock


@pytest.mark.parametrize(
    ("text", "clock"),
    [
        ("10", Clock(base=10)),
        ("8+0.08", Clock(base=8, increment=0.08)),
        ("40/60", Clock(base=60, moves=40)),
        ("40 / 60 + .1", Clock(base=60, increment=0.1, moves=40)),
    ],
)
def test_a_time_control_is_read(text, clock):
    assert read_clock(text, None, 0.05) == clock


@pytest.mark.parametrize("text", ["0", "0/60", "40/", "/60", "2.5/60", "40/0+1", "40/60/20"])
def test_a_wrong_time_control_is_refused_with_an_example(text):
    with pytest.raises(ArenaError, match="40/60"):
        read_clock(text, None, 0.05)
