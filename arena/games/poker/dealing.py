"""Random cards inside kernels, from a counter and a seed rather than from hidden state."""

import numpy as np
from numpy.typing import NDArray

from arena.kit.jit import inlined, kernel

Deck = NDArray[np.uint8]
NOISE_BITS = 56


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
        bits &= (1 << NOISE_BITS) - 1
        card = deck[pick & 63]  # The masks tell the compiler that no index is negative.
        deck[pick & 63] = deck[place & 63]
        deck[place & 63] = card
        cards |= (card & 63) << (8 * index)
    return cards
