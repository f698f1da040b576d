"""Sets in the form that costs an arena least to take in: compressed, and already counted."""

from msgspec import Struct

from protocol.records import Count


class Counts(Struct):
    """All that a match's result needs of sets without a forfeit, a crash or a warning.

    Each ``bytes`` is one entrant's column of little-endian doubles. The arena adds them up itself,
    in order, so that its digits do not depend on where the sets were cut.
    """

    scores: list[bytes]
    adjusted: list[bytes]
    """Empty without luck adjustment."""
    squares: list[bytes]
    """Of the payoffs, one for each game."""
    least: float
    most: float
    decisions: int
    alike: bool
    """Whether the bots played every set alike."""


class CountedSets(Struct):
    """Consecutive sets of a match."""

    first: Count
    last: Count
    packed: bytes
    """As the store keeps them."""
    counts: Counts | None
    """None if they must be looked at one by one."""
