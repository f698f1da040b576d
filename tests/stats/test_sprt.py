import math
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arena.stats.sprt import MAX_ELO, Sprt, llr
from protocol.errors import ArenaError
from protocol.records import Stop


@pytest.mark.parametrize(
    ("counts", "stop", "expected"),
    [
        ([365, 16618, 36229, 16974, 390], Stop("normalised", 0, 2), 2.25),
        ([0, 0, 0, 0, 5550], Stop("normalised", 0, 5), 111.8),
        ([223, 9863, 21279, 10037, 246], Stop("logistic", 0.5, 2.5), -3.07),
    ],
)
def test_the_ratio_agrees_with_fastchess(counts, stop, expected):
    assert llr(counts, stop) == pytest.approx(expected, abs=0.005)


def test_extreme_bounds_give_a_number_or_a_refusal():
    counts = [144, 3, 1, 0, 0]
    assert math.isfinite(llr(counts, Stop("logistic", -1500, -500)))
    with pytest.raises(ArenaError, match="from -500 to 500"):
        llr(counts, Stop("normalised", -1500, -500))


@given(
    st.sampled_from([3, 5, 9]).flatmap(
        lambda size: st.lists(
            st.integers(0, 3) | st.integers(0, 10**7), min_size=size, max_size=size
        )
    ),
    st.sampled_from(sorted(MAX_ELO)),
    st.floats(0.001, 1),
)
def test_the_ratio_is_finite_and_the_same_from_either_side(counts, model, share):
    high = share * MAX_ELO[model]
    ours, theirs = llr(counts, Stop(model, 0, high)), llr(counts[::-1], Stop(model, -high, 0))
    assert math.isfinite(ours)
    assert ours == pytest.approx(-theirs, rel=1e-3, abs=0.01)


@pytest.mark.parametrize("model", sorted(MAX_ELO))
def test_resting_stops_at_the_same_set_as_looking_after_each(model):
    rng, stop, answers = Random(3), Stop(model, 0, 40), set()
    for weights in [[1, 4, 6, 4, 1], [1, 4, 6, 6, 2]] * 3:
        counts = [0] * 5
        test, answer = Sprt(stop, counts), None
        while answer is None:
            counts[rng.choices(range(5), weights)[0]] += 1
            answer = test.update()
            assert (answer is not None) == (abs(llr(counts, stop)) >= math.log(19))
        answers.add(answer)
    assert answers == {True, False}
