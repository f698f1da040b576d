"""Which deals each pair is played on: fresh ones, and recent ones that told two sides apart."""

from collections.abc import Sequence

from msgspec import Struct

from arena.games.book import DEALS_IN_RANGE, TEST_RANGE, TUNING_RANGE
from protocol.params import Params
from tuner.objective import Comparison, Outcome

MONITOR_DEALS = DEALS_IN_RANGE
TEST_DEALS = TEST_RANGE * DEALS_IN_RANGE
EFFECT_DEALS = 4 * DEALS_IN_RANGE
"""Tuning counts its deals from zero, so these ranges are unseen by it and by each other."""
BOOK_DEALS = TUNING_RANGE * DEALS_IN_RANGE
"""Where it counts from in a game with a book, which then keeps some openings for the test."""
ROUNDS = 4
"""After so many rounds of the pool, its order shifts by one."""
SAME = 1e-9
"""Scores that differ by less are equal but for rounding."""


class DealChooser(Struct):
    """Deck reuse by recency (Kocsis and Szepesvári, 2006, §5.1)."""

    saved: list[list[int]]
    """For each opponent, the latest deals that gave a difference when fresh, newest last."""
    fresh: int = 0
    """The number of the next fresh deal."""
    pairs: int = 0
    """How many have been dealt to."""

    def assign(
        self, pairs: Sequence[tuple[Params, Params]], deals: int, reuse: float
    ) -> list[Comparison]:
        """Give each pair an opponent and so many deals, up to a share of them used before."""
        stock = [list(each) for each in self.saved]
        dealt = [0] * len(stock)
        comparisons = []
        for plus, minus in pairs:
            # Seats rotate with a deal's number, so opponents in strict turn would each keep one.
            opponent = (self.pairs + self.pairs // (len(stock) * ROUNDS)) % len(stock)
            self.pairs += 1
            numbers = []
            for _ in range(deals):
                dealt[opponent] += 1
                due = int(dealt[opponent] * reuse) > int((dealt[opponent] - 1) * reuse)
                if due and stock[opponent]:
                    numbers.append(stock[opponent].pop())
                else:
                    numbers.append(self.fresh)
                    self.fresh += 1
            comparisons.append(Comparison(plus, minus, numbers, opponent))
        return comparisons

    def remember(
        self, comparisons: Sequence[Comparison], outcomes: Sequence[Outcome], first_fresh: int
    ) -> None:
        """Save the fresh deals that gave a difference. A reused deal is not renewed, so it ages."""
        room = sum(len(each.deals) for each in comparisons) // len(self.saved) + 1
        for comparison, outcome in zip(comparisons, outcomes):
            self.saved[comparison.opponent] += [
                deal
                for deal, difference in zip(comparison.deals, outcome.differences)
                if deal >= first_fresh and abs(difference) > SAME
            ]
        self.saved = [each[-room:] for each in self.saved]
