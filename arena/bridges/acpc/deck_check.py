"""Noticing a player that cannot read our cards, since the protocol never names the deck."""

from collections import Counter, defaultdict

DECISIONS = 200
"""After so many, a player that reads its card has shown it beyond doubt."""


class DeckCheck:
    """Whether a player's actions depend on its one private card, by a chi-squared test."""

    def __init__(self) -> None:
        self.decisions = 0
        self._counts: defaultdict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
        """How often each rank took each action, after each betting."""

    def add(self, betting: str, rank: str, action: str) -> None:
        self.decisions += 1
        self._counts[betting][rank, action] += 1

    def ignores_its_card(self) -> bool:
        statistic, freedom = 0.0, 0
        for counts in self._counts.values():
            ranks = Counter(rank for rank, _ in counts.elements())
            actions = Counter(action for _, action in counts.elements())
            freedom += (len(ranks) - 1) * (len(actions) - 1)
            for rank in ranks:
                for action in actions:
                    expected = ranks[rank] * actions[action] / counts.total()
                    statistic += (counts[rank, action] - expected) ** 2 / expected
        # By chance alone, the statistic's mean is the freedom, and its variance twice that.
        return bool(statistic <= freedom + 3 * (2 * freedom) ** 0.5)
