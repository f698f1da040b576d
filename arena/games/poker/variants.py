"""The poker variants, as data over one engine."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING

from arena.games.base import Deal
from arena.games.poker.cards import DECK, RANKS, card_set, pack
from arena.games.poker.hand_kinds import has_low, kind_of, omaha_kind
from arena.games.poker.rules import PARTS, Cards, Poker, split_pot
from arena.games.poker.seven_cards import best_five, card_bits
from arena.games.poker.stakes import UNCAPPED, Stakes
from arena.games.tags import Tags
from protocol.errors import ArenaError, printable

if TYPE_CHECKING:
    from arena.games.poker.showdown import Showdown

BIG_BLIND = 100
"""In no-limit chips."""
USUAL_STACK = 200
LEAST_STACK, MOST_STACK = 2, 10_000
"""In big blinds."""


def _stack_chips(stack: float | str) -> int:
    """Return a stack of so many big blinds in hundredths of one."""
    with suppress(ValueError):
        if LEAST_STACK <= float(stack) <= MOST_STACK:
            return round(float(stack) * BIG_BLIND)
    raise ArenaError(
        f"a stack is from {LEAST_STACK} to {MOST_STACK:,} big blinds, "
        f"not {printable(str(stack), 20)!r}."
    )


class FullDeck(Poker):
    """The games with blinds, 52 cards and five of them on the board."""

    players = range(2, 11)
    unit = "sb/hand"
    stakes = Stakes(bets=(1.0, 1.0, 2.0, 2.0), raises=(3, 4, 4, 4), blinds=(0.5, 1.0))
    deck = DECK
    board_sizes = (0, 3, 4, 5)
    phrases = {
        "hand=high card": "with no pair",
        **Poker.phrases,
        "round=0": "before the flop",
        "round=1": "on the flop",
        "round=2": "on the turn",
        "round=3": "on the river",
        "hand=two pair": "with two pair",
        "hand=trips": "with trips",
        "hand=straight": "with a straight",
        "hand=flush": "with a flush",
        "hand=full house+": "with at least a full house",
        "hole=suited": "with suited cards",
        "low=true": "with a low",
        "low=false": "with no low",
    }

    def __init__(self, stack: float | None = None) -> None:
        if stack is not None:
            self.stakes = replace(self.stakes, stacks=(_stack_chips(stack) / BIG_BLIND,))

    def deal_tags(self, deal: Deal, seat: int) -> Tags:
        ranks, suits = map(set, zip(*deal["hole"][seat]))
        paired, suited = len(ranks) < self.hole_size, len(suits) < self.hole_size
        return {"hole": "paired" if paired else "suited" if suited else "offsuit"}

    @cached_property
    def _showdown(self) -> "Showdown":
        from arena.games.poker.showdown import showdown  # Only now is numba worth importing.

        return showdown(self.hole_size)

    def prepare_luck(self) -> None:
        self._showdown  # noqa: B018

    def prospects(
        self, holes: Sequence[Cards], board: Cards, dead: Cards, seed: int
    ) -> list[float]:
        gone = card_set([*board, *dead, *(card for hole in holes for card in hole)])
        return self._showdown.prospects(
            tuple(map(pack, holes)), pack(board), len(board), gone, seed
        )

    def prospects_against(
        self, holes: Sequence[Cards], dead: Cards, others: int, seed: int
    ) -> list[float]:
        gone = card_set([*dead, *(card for hole in holes for card in hole)])
        return self._showdown.prospects_against(tuple(map(pack, holes)), gone, others, seed)


class Omaha8(FullDeck):
    """Fixed-limit Omaha Hi-Lo, eight or better.

    You get four cards, and a hand takes exactly two of them and three from the board. The best high
    hand wins half the pot, and the best low the other half. A low is five different ranks from ace
    to eight; if there is none, the high hand wins it all.

    The blinds are ½ and 1. There is betting before the flop of three board cards, after it, and
    after each of two more cards. A bet is 1 in the first two rounds and 2 in the others, and a
    round ends its raising at four bets.
    """

    hole_size = 4

    def prepare(self) -> None:
        self.prepare_luck()

    def values(self, holes: Sequence[Cards], board: Cards) -> list[tuple[int, int]]:
        value, packed = self._showdown.value, pack(board)
        return [value(pack(hole), packed) for hole in holes]

    def hand_tags(self, hole: Cards, board: Cards) -> Tags:
        return {"hand": omaha_kind(hole, board), "low": has_low(hole, board)}


class Texas(FullDeck):
    """The games in which the best five of two hole cards and the board win."""

    hole_size = 2

    def values(self, holes: Sequence[Cards], board: Cards) -> list[tuple[int, int]]:
        shared = card_bits(board)
        return [(best_five(shared + card_bits(hole)), 0) for hole in holes]

    def hand_tags(self, hole: Cards, board: Cards) -> Tags:
        return {"hand": kind_of([*hole, *board])}


class Holdem(Texas):
    """Fixed-limit Texas hold'em.

    You get two cards. The best five of those and the board's win the pot.

    The blinds are ½ and 1. There is betting before the flop of three board cards, after it, and
    after each of two more cards. A bet is 1 in the first two rounds and 2 in the others, and a
    round ends its raising at four bets.
    """


class NoLimitHoldem(Texas):
    """No-limit Texas hold'em, by the rules of the Annual Computer Poker Competition.

    You get two cards. The best five of those and the board's win the pot. There is betting before
    the flop of three board cards, after it, and after each of two more cards.

    The blinds are 50 and 100 chips, and stacks are restored for each hand. A raise must add at
    least the big blind, and as much as the last raise of the round, unless it is all in. Results
    are in big blinds.
    """

    unit = "bb/hand"
    has_amounts = True
    stakes = Stakes(
        bets=(BIG_BLIND,) * 4,
        raises=(UNCAPPED,) * 4,
        blinds=(BIG_BLIND // 2, BIG_BLIND),
        ante=0,
        no_limit=True,
        unit=BIG_BLIND,
    )

    def __init__(self, stack: float | str = USUAL_STACK, round_actions: int | None = None) -> None:
        """The stack is in big blinds: one for all, or one for each seat, as in ``50/100/200``."""
        stacks = tuple(map(_stack_chips, str(stack).split("/")))
        if len(stacks) > self.players[-1]:
            raise ArenaError(f"a table has at most {self.players[-1]} stacks, not {len(stacks)}.")
        if round_actions is not None and round_actions < 2 * self.players[-1]:
            raise ArenaError(f"nlhe: round_actions must be at least {2 * self.players[-1]}.")
        self.stakes = replace(self.stakes, stacks=stacks, round_actions=round_actions)
        if len(stacks) > 1:
            self.players = range(len(stacks), len(stacks) + 1)


class OneCard(Poker):
    """The research games: an ante and one private card, which wins if it pairs or is highest."""

    unit = "antes/hand"
    hole_size = 1

    def values(self, holes: Sequence[Cards], board: Cards) -> list[tuple[int, int]]:
        paired = {card[0] for card in board}
        ranks = [hole[0][0] for hole in holes]
        return [(RANKS.index(rank) + len(RANKS) * (rank in paired), 0) for rank in ranks]

    def deal_tags(self, deal: Deal, seat: int) -> Tags:
        return {"hole": deal["hole"][seat][0][0]}

    def hand_tags(self, hole: Cards, board: Cards) -> Tags:
        return {"hand": "pair" if board and board[0][0] == hole[0][0] else hole[0][0]}

    def prospects(
        self, holes: Sequence[Cards], board: Cards, dead: Cards, seed: int
    ) -> list[float]:
        gone = {*dead, *(hole[0] for hole in holes)}
        boards = [board] if board else [[card] for card in self.deck if card not in gone]
        splits = [split_pot(self.values(holes, each)) for each in boards]
        return [sum(map(sum, wins)) / (PARTS * len(boards)) for wins in zip(*splits)]

    def prospects_against(
        self, holes: Sequence[Cards], dead: Cards, others: int, seed: int
    ) -> list[float]:
        left = [[card] for card in self.deck if card not in dead and [card] not in holes]
        each = [
            self.prospects([*holes, *hands], [], dead, seed) for hands in combinations(left, others)
        ]
        return [sum(shares) / len(each) for shares in zip(*each)][: len(holes)]


class Leduc(OneCard):
    """Leduc hold'em: six cards, two rounds, one board card.

    The deck has two queens, two kings and two aces. Each seat antes 1 and gets a card. A bet is 2
    before the board card and 4 after it, and a round has at most a bet and a raise. A pair with the
    board wins the pot, or else the higher card.
    """

    stakes = Stakes(bets=(2.0, 4.0), raises=(2, 2), ante=1.0)
    deck = ("Qh", "Qs", "Kh", "Ks", "Ah", "As")
    board_sizes = (0, 1)


class Kuhn(OneCard):
    """Kuhn poker: three cards, one round, one bet.

    The deck is a queen, a king and an ace. Each seat antes 1 and gets a card. Either may bet 1, and
    the other then folds or calls. At a showdown the higher card wins the pot.
    """

    stakes = Stakes(bets=(1.0,), raises=(1,), ante=1.0)
    deck = ("Qs", "Ks", "As")
    board_sizes = (0,)
