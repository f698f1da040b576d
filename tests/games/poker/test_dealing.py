import numpy as np
import pytest

from arena.games.poker.dealing import NOISE_BITS, deck_without, draw, draw_many


@pytest.mark.parametrize("counts", [(5, 4), (0, 2), (2, 4, 4, 4), (5, *[4] * 9)])
def test_many_samples_get_the_cards_that_drawing_one_at_a_time_gives(counts):
    bits = np.random.default_rng(1).integers(2**NOISE_BITS, size=(len(counts), 77))
    deck = deck_without(0b1011001)
    expected = [
        [draw(deck, sum(counts[:hand]), count, row[hand]) for hand, count in enumerate(counts)]
        for row in bits.T
    ]
    assert draw_many(deck_without(0b1011001), np.array(counts), bits).T.tolist() == expected
