"""The two-deep transposition table (Breuker, Uiterwijk and van den Herik, 1996).

A bucket holds the deepest entry and the newest. An entry is a key and one packed number: move,
bound, depth and score, from the lowest bits up. No entry packs to zero, which stands for none.
"""

from bots.mia.bits import signed, small, upper_half
from bots.mia.board import MOVE_BITS, MOVE_MASK, NO_MOVE
from bots.mia.memory import FORCED, Memory

LOWER, UPPER = 1 << MOVE_BITS, 2 << MOVE_BITS
"""Which bounds on the true value the score is. An exact score is both."""
DEPTH_SHIFT, DEPTH_MASK = 16, 0xFFFF
SCORE_SHIFT = 32
DEEPEST, NEWEST = 0, 1
KEY, ENTRY = 0, 1
MIXER = signed(0x9E3779B97F4A7C15)
"""2⁶⁴ over the golden ratio: an odd number with no pattern in its bits."""


@small
def scramble(bits: int) -> int:
    """Spread every bit over all 64, one to one."""
    bits = (bits ^ upper_half(bits)) * MIXER
    bits = (bits ^ upper_half(bits)) * MIXER
    return bits ^ upper_half(bits)


@small
def key_of(own: int, enemy: int) -> int:
    """Return a position's hash. Colour is left out, since it changes nothing."""
    return scramble(own ^ scramble(enemy))


@small
def probe(m: Memory, key: int) -> int:
    """Return the entry for a key, or zero."""
    for slot in range(2):
        if m.table and m.buckets[key & m.bucket_mask, slot, KEY] == key:
            return int(m.buckets[key & m.bucket_mask, slot, ENTRY])
    return 0


@small
def stored_move(entry: int) -> int:
    """Return the best move that an entry knows."""
    return entry & MOVE_MASK if entry else NO_MOVE


@small
def stored_score(entry: int, ply: int) -> int:
    """Return an entry's score, with a forced result counted from the root again."""
    score = entry >> SCORE_SHIFT
    return score - ply * ((score > FORCED) - (score < -FORCED))


@small
def deep_enough(m: Memory, entry: int, depth: int) -> bool:
    """Return whether an entry may stand for a search. A deeper one would not be minimax's."""
    stored = entry >> DEPTH_SHIFT & DEPTH_MASK
    return bool(stored == depth or (stored > depth and m.selective))


@small
def store(m: Memory, key: int, ply: int, depth: int, score: int, facts: int) -> None:
    """Keep a search's result. The facts are its bounds and best move."""
    bucket = m.buckets[key & m.bucket_mask]
    slot = NEWEST
    if m.two_deep and depth >= bucket[DEEPEST, ENTRY] >> DEPTH_SHIFT & DEPTH_MASK:
        slot = DEEPEST
        if bucket[DEEPEST, KEY] != key:
            bucket[NEWEST, KEY] = bucket[DEEPEST, KEY]
            bucket[NEWEST, ENTRY] = bucket[DEEPEST, ENTRY]
    score += ply * ((score > FORCED) - (score < -FORCED))
    bucket[slot, KEY] = key
    bucket[slot, ENTRY] = score << SCORE_SHIFT | depth << DEPTH_SHIFT | facts
