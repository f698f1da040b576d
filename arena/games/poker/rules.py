"""A hand of poker: the betting, what each seat sees, and the showdown."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache, partial
from operator import add
from random import Random

import msgspec

from arena.games.base import Deal, Game, Policy, State
from arena.games.poker.betting import FOLD, Betting, Pot
from arena.games.poker.cards import NUMBER
from arena.games.poker.luck import HandLuck, LuckMeter, Seats, cards_bound, draws_bound
from arena.games.poker.spots import Spot, Spots, spots_of
from arena.games.poker.stakes import Stakes
from arena.games.tags import Tags
from protocol.errors import ArenaError
from protocol.turns import Ranges, View

Cards = Sequence[str]
Split = tuple[tuple[int, int], ...]
"""The parts of one pot that each of its seats wins, for high and for low."""
PARTS = 5040
"""A pot has this many parts, so that each half divides exactly among up to ten winners."""
KEPT_SHOWDOWNS = 1024
"""The legs of a set come to the same showdown, while about so many other games are in play."""
KEPT_ENDINGS = 1024
"""Hands with the same betting and the same winners have the same payoffs."""


class Poker(Game):
    """A poker game. A variant gives the data below, and the value of a hand."""

    hands = True
    json_views = True
    phrases = {
        "fold": "folds",
        "call": "calls",
        "raise": "raises",
        "facing_bet=true": "facing a bet",
        "facing_bet=false": "facing no bet",
        "hand=pair": "with a pair",
    }
    stakes: Stakes
    deck: Cards
    hole_size: int
    board_sizes: tuple[int, ...]
    """How many board cards are showing in each round."""

    @cached_property
    def spots(self) -> dict[int, Spots]:
        """The betting tree for each size of table."""
        return {players: spots_of(self.stakes, players) for players in self.players}

    def stakes_of(self, hand: Deal | View) -> Stakes:
        """Return the stakes of a deal or a view. One from someone's file may have its own."""
        return msgspec.convert(hand["stakes"], Stakes) if "stakes" in hand else self.stakes

    @abstractmethod
    def values(self, holes: Sequence[Cards], board: Cards) -> list[tuple[int, int]]:
        """Return each hand's high and low value on one board: larger is better, 0 is no low."""

    @abstractmethod
    def prospects(
        self, holes: Sequence[Cards], board: Cards, dead: Cards, seed: int
    ) -> list[float]:
        """Return each hand's expected showdown share, exactly or without bias."""

    @abstractmethod
    def prospects_against(
        self, holes: Sequence[Cards], dead: Cards, others: int, seed: int
    ) -> list[float]:
        """Return the same before any board card, against so many hands that are not yet dealt."""

    def deal(self, rng: Random, players: int) -> Deal:
        size, dealt = self.hole_size, self.hole_size * players
        cards = rng.sample(self.deck, dealt + self.board_sizes[-1])
        return {
            "hole": [cards[i : i + size] for i in range(0, dealt, size)],
            "board": cards[dealt:],
        }

    def check_deal(self, deal: Deal, players: int, *, also: Sequence[str] = ()) -> None:
        """Refuse cards that the deck could not have dealt, apart from those ``also`` allowed."""
        holes, board = deal.get("hole"), deal.get("board")
        if not isinstance(board, list) or len(board) > self.board_sizes[-1]:
            raise ArenaError(f"the board must be a list of up to {self.board_sizes[-1]} cards.")
        sizes = [isinstance(h, list) and len(h) for h in holes] if isinstance(holes, list) else []
        if sizes != [self.hole_size] * players:
            raise ArenaError(f"each of the {players} seats must hold {self.hole_size} card(s).")
        cards = [card for hand in [*deal["hole"], board] for card in hand if card not in also]
        for index, card in enumerate(cards):
            if card not in self.deck:
                raise ArenaError(f"{card} is not in this game's deck.")
            if card in cards[:index]:
                raise ArenaError(f"{card} is dealt twice.")

    def start(self, deal: Deal, players: int) -> "Hand":
        if "stakes" in deal:
            return HandAtOwnStakes(self, deal, Spots(self.stakes_of(deal), players))
        return Hand(self, deal, self.spots[players])

    @abstractmethod
    def hand_tags(self, hole: Cards, board: Cards) -> Tags:
        """Return the kind of hand that has been made so far."""

    def turn_tags(self, state: State, seat: int) -> Tags:
        assert isinstance(state, Hand)
        betting = state.betting
        hole, board = state.holes[seat], state.board[: self.board_sizes[betting.round]]
        is_known = NUMBER.keys() >= {*hole, *board}  # Someone's file may hide cards.
        made = self.hand_tags(hole, board) if is_known else {}
        return {"round": betting.round, **made, "facing_bet": betting.to_call(seat) > 0}

    def payoff_bounds(self, players: int) -> tuple[float, float]:
        most = self.stakes.most_spent(len(self.stakes.bets)) / self.stakes.unit
        return -most, (players - 1) * most

    def luck_bound(self, players: int) -> float:
        return (cards_bound(self.stakes, players) + draws_bound(self.stakes)) / self.stakes.unit

    def luck(self, state: State, rng: Random, drawn: Mapping[int, Policy]) -> list[float]:
        return [sum(terms) / self.stakes.unit for terms in zip(*self.luck_terms(state, rng, drawn))]

    def luck_terms(self, state: State, rng: Random, drawn: Mapping[int, Policy]) -> HandLuck:
        """Return the parts of ``luck``."""
        assert isinstance(state, Hand)
        shares = partial(self._shares, state, rng.getrandbits(53))
        return LuckMeter(self.spots[len(state.holes)], shares).follow(state.actions, drawn)

    def _shares(
        self, hand: "Hand", seed: int, seats: Seats, dealt: Seats, round_: int
    ) -> list[float]:
        """Return the seats' prospects in a pot. Those with no cards yet share the rest."""
        # In order of their cards, so that every leg of a set asks the same question.
        known = sorted((seat for seat in seats if seat in dealt), key=hand.holes.__getitem__)
        holes, others = [hand.holes[seat] for seat in known], len(seats) - len(known)
        dead = [card for seat in dealt if seat not in seats for card in hand.holes[seat]]
        if not others:
            found = self.prospects(holes, hand.board[: self.board_sizes[round_]], dead, seed)
        else:
            found = self.prospects_against(holes, dead, others, seed) if known else []
        shares, rest = dict(zip(known, found)), (1 - sum(found)) / (others or 1)
        return [shares.get(seat, rest) for seat in seats]


def split_pot(values: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """Return the parts of the pot that each hand wins for high and for low.

    >>> split_pot([(9, 3), (5, 3)])
    [(2520, 1260), (0, 1260)]
    """
    highs, lows = zip(*values)
    best_high, best_low = max(highs), max(lows)
    low_side = PARTS // 2 if best_low else 0
    for_high = (PARTS - low_side) // highs.count(best_high)
    for_low = low_side // lows.count(best_low)
    return [(for_high * (high == best_high), for_low * (low == best_low)) for high, low in values]


@lru_cache(maxsize=KEPT_SHOWDOWNS)
def _shown_down(game: Poker, board: Cards, *holes: Cards) -> Split:
    return tuple(split_pot(game.values(holes, board)))


def _splits(game: Poker, pots: Sequence[Pot], holes: Sequence[Cards], board: Cards) -> list[Split]:
    if len(pots[0].seats) == 1:
        return [((PARTS, 0),)]
    board, held = tuple(board), list(map(tuple, holes))
    return [_shown_down(game, board, *map(held.__getitem__, pot.seats)) for pot in pots]


def _chips_won(pots: Sequence[Pot], splits: Sequence[Split]) -> dict[int, tuple[float, float]]:
    won: dict[int, tuple[float, float]] = {}
    for (chips, seats), parts in zip(pots, splits):
        for seat, (high, low) in zip(seats, parts):
            highs, lows = won.get(seat, (0, 0))
            won[seat] = highs + chips * high, lows + chips * low
    return won


def winnings(
    game: Poker, pots: Sequence[Pot], holes: Sequence[Cards], board: Cards
) -> dict[int, tuple[float, float]]:
    """Return what each seat still in takes for high and for low, in chips times ``PARTS``."""
    return _chips_won(pots, _splits(game, pots, holes, board))


@lru_cache(maxsize=KEPT_ENDINGS)
def _payoffs(spot: Spot, *splits: Split) -> tuple[float, ...]:
    betting, stakes = spot.betting, spot.betting.structure
    paid = list(map(add, betting.spent, stakes.dead)) if stakes.dead else betting.spent
    payoffs = [-chips / stakes.unit for chips in paid]
    for seat, (high, low) in _chips_won(spot.pots, splits).items():
        # The numerator is exact, so the payoff is the float nearest to the true fraction.
        payoffs[seat] = (high + low - paid[seat] * PARTS) / (PARTS * stakes.unit)
    return tuple(payoffs)


class Hand(State):
    """One hand, from the blinds to the payoffs."""

    def __init__(self, game: Poker, deal: Deal, spots: Spots) -> None:
        self.game = game
        self.holes: list[list[str]] = deal["hole"]
        self.board: list[str] = deal["board"]
        self._board_sizes = game.board_sizes
        self._spots = spots
        self._spot = spots.first
        self.actions = []
        self.to_act = self._spot.to_act
        if not self.to_act:  # The blinds took the last chips.
            self._settle(self._spot)

    @property
    def betting(self) -> Betting:
        """The betting so far. Other hands share it, so it must not be changed."""
        return self._spot.betting

    def legal(self, seat: int) -> Sequence[str]:
        return self._spot.legal

    def ranges(self, seat: int) -> Ranges:
        return self._spot.ranges

    def view(self, seat: int) -> View:
        spot = self._spot
        view = (spot.views.get(seat) or spot.blank_view(seat)).copy()
        view["hole"] = self.holes[seat]
        view["board"] = self.board[: self._board_sizes[spot.round]]
        if not spot.to_act and spot.betting.active > 1:
            folded = spot.betting.folded
            view["shown"] = [[] if out else hole for hole, out in zip(self.holes, folded)]
        return view

    def push(self, *actions: str) -> None:
        (action,) = actions
        self.actions.append(action)
        spot = self._spot = self._spot.after.get(action) or self._spots.grow(self._spot, action)
        self.to_act = spot.to_act
        if not spot.to_act:
            self._settle(spot)

    def forfeit(self, seats: Sequence[int]) -> None:
        """Fold the hand, even where checking was free. The others play on."""
        self.push(FOLD)

    def _settle(self, spot: Spot) -> None:
        self.payoffs = list(_payoffs(spot, *_splits(self.game, spot.pots, self.holes, self.board)))


class HandAtOwnStakes(Hand):
    """A hand from someone's file, whose stacks or forced bets are not the game's usual ones."""

    def view(self, seat: int) -> View:
        return super().view(seat) | {"stakes": msgspec.to_builtins(self.betting.structure)}
