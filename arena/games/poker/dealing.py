"""Random cards inside kernels, from a counter and a seed rather than from hidden state."""

import numpy as np
from numpy.typing import NDArray

from arena.kernels.jit import inlined, kernel

Deck = NDArray[np.uint8]
Ints = NDArray[np.int64]
NOISE_BITS = 56
NOISE_MASK = (1 << NOISE_BITS) - 1


@inlined
def noise(seed: int, counter: int) -> int:
    """Return 56 random bits: SplitMix64 (Steele, Lea and Flood, 2014) at one position."""
    x = np.uint64(seed) + np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((x ^ (x >> np.uint64(31))) >> np.uint64(64 - NOISE_BITS))  # type: ignore[return-value]


@kernel
def deck_without(gone: int) -> Deck:
    """Return the cards that are not in a mask."""
    deck = np.empty(52, np.uint8)
    count = 0
    for card in range(52):
        deck[count] = card
        count += 1 - ((gone >> card) & 1)
    return deck[:count]


@inlined
def draw(deck: Deck, dealt: int, count: int, bits: int) -> int:
    """Shuffle up to five cards in behind those already dealt, and return them packed."""
    cards = 0
    for index in range(count):
        place = dealt + index
        bits *= len(deck) - place
        pick = place + (bits >> NOISE_BITS)
        bits &= NOISE_MASK
        card = deck[pick & 63]  # The masks tell the compiler that no index is negative.
        deck[pick & 63] = deck[place & 63]
        deck[place & 63] = card
        cards |= (card & 63) << (8 * index)
    return cards


@kernel
def draw_many(deck: Deck, counts: Ints, bits: Ints) -> Ints:
    """Return ``cards[hand, sample]``, as ``draw`` deals them one sample after another.

    A hand has ``counts[hand]`` cards, and uses up ``bits[hand, sample]``. Only the swaps must be
    made in turn. The steps before and after them vectorise, which makes it three times as fast.
    """
    hands, samples = bits.shape
    places = np.empty((counts.sum(), samples), np.uint8)
    place = 0
    for hand in range(hands):
        left = bits[hand]
        for _ in range(counts[hand]):
            picks = places[place]
            for i in range(samples):
                product = left[i] * (len(deck) - place)
                picks[i], left[i] = place + (product >> NOISE_BITS), product & NOISE_MASK
            place += 1

    for i in range(samples):
        for place in range(len(places)):
            pick = places[place, i]
            places[place, i] = card = deck[pick]
            deck[pick] = deck[place]
            deck[place] = card

    cards = np.zeros((hands, samples), np.int64)
    place = 0
    for hand in range(hands):
        packed = cards[hand]
        for index in range(counts[hand]):
            drawn = places[place]
            for i in range(samples):
                packed[i] |= np.int64(drawn[i]) << 8 * index
            place += 1
    return cards
