import pytest

from arena.games.von_neumann import VonNeumann


@pytest.mark.parametrize(
    ("actions", "won", "shown"),
    [(["call"], -1, True), (["raise", "call"], -2, True), (["raise", "fold"], 1, False)],
)
def test_payoffs_and_what_is_shown(actions, won, shown):
    hand = VonNeumann().start({"hole": [0.25, 0.75]}, 2)
    for action in actions:
        assert "0.75" not in str(hand.view(0)) and "0.25" not in str(hand.view(1))
        assert action in hand.legal(*hand.to_act)
        hand.push(action)
    assert (hand.to_act, hand.payoffs) == ((), [won, -won])
    assert ("0.75" in str(hand.view(0))) == shown
