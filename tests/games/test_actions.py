import pytest

from arena.games.actions import IllegalAction, checked_action

LEGAL, RANGES = ("fold", "call", "raise"), {"raise": [200, 900]}


@pytest.mark.parametrize(
    ("given", "played"),
    [
        ("call", "call"),
        ("raise", "raise 200"),
        ("raise 900", "raise 900"),
        ("raise 250.0", "raise 250"),
    ],
)
def test_the_rules_always_get_a_whole_amount(given, played):
    assert checked_action(given, LEGAL, RANGES) == played


@pytest.mark.parametrize(
    "amount", ["199", "901", "-300", "250.5", "1e3", "nan", "", "9" * 5000, "２５０"]
)
def test_any_other_amount_is_refused_with_the_range(amount):
    with pytest.raises(IllegalAction, match="from 200 to 900"):
        checked_action(f"raise {amount}", LEGAL, RANGES)


def test_other_actions_take_no_amount():
    with pytest.raises(IllegalAction, match="not one of fold, call, raise 200 to 900"):
        checked_action("call 100", LEGAL, RANGES)
    assert checked_action("bid 3", ["bid 3"], {}) == "bid 3"
