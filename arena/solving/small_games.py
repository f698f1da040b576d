"""What solvers must know of each small game beyond its rules: its deals and information sets."""

from collections.abc import Callable, Hashable, Iterator
from itertools import permutations, product
from typing import cast

from arena.games.base import Deal, Game, State
from arena.games.campaign import Battle, Campaign, allocations
from arena.games.poker.rules import Poker
from arena.plugins import make_game
from arena.solving.model import Model
from arena.solving.quadrature import Quadrature
from protocol.errors import ArenaError
from protocol.records import GameSpec
from protocol.turns import Turn, View

MAX_MOVES = 5_000_000
CELLS = 100
"""Learners and tables see von Neumann's cards as this many equal ranges."""
BLUFF_BELOW, CALL_ABOVE, BET_ABOVE = 0.1, 0.4, 0.7
"""Von Neumann and Morgenstern's solution of their poker, as given by Dahl (2002, §5)."""


class SmallGame:
    """A game of one simultaneous move. Subclasses describe the others."""

    markov = False
    """Whether every move is a matrix game between seats that both know the position."""
    known_solution: Callable[[Turn], str] | None = None
    """An equilibrium's action at each turn, where solving the tree would not give one."""

    def __init__(self, game: Game) -> None:
        self.game = game

    def deals(self) -> Iterator[tuple[Hashable, Deal]]:
        """Yield equally likely deals, each under a name shared by those that play alike."""
        yield None, {}

    def key(self, seat: int, view: View) -> str:
        """Return the name of an information set, as in a policy file's table."""
        return str(seat)

    def after(self, deal: Deal, state: State, actions: tuple[str, ...]) -> State:
        """Return a new state, one move on."""
        successor = self.game.start(deal, 2)
        while (done := len(successor.actions)) < len(state.actions):
            successor.push(*state.actions[done : done + len(successor.to_act)])
        successor.push(*actions)
        return successor

    def position(self, state: State) -> Hashable:
        """Return a name that the state shares with those whose past makes no difference."""
        return state

    def check_size(self) -> None:
        """Refuse a game whose tree would be too large."""

    def finer_model(self, cells: int) -> Model | None:
        """Return the game with so many ranges of cards, if its tree only approximates it."""
        return None


class SmallPoker(SmallGame):
    """Kuhn and Leduc, in which suits do not count."""

    def cards(self, cards: list[str]) -> str:
        """Return what matters about some cards."""
        return "".join(card[0] for card in cards)

    def deals(self) -> Iterator[tuple[Hashable, Deal]]:
        poker = cast(Poker, self.game)
        for first, second, *board in permutations(poker.deck, 2 + poker.board_sizes[-1]):
            yield self.cards([first, second, *board]), {"hole": [[first], [second]], "board": board}

    def key(self, seat: int, view: View) -> str:
        return f"{self.cards(view['hole'])}{self.cards(view['board'])}:{view['betting']}"


class SuitedPoker(SmallPoker):
    """The same with every card told apart, as a bot that we did not write may do."""

    def cards(self, cards: list[str]) -> str:
        return "".join(cards)


class SmallVonNeumann(SmallGame):
    """Von Neumann's poker with each card in the middle of its range."""

    def deals(self) -> Iterator[tuple[Hashable, Deal]]:
        for cards in product([(cell + 0.5) / CELLS for cell in range(CELLS)], repeat=2):
            yield cards, {"hole": cards}

    def key(self, seat: int, view: View) -> str:
        return f"{seat}:{min(int(view['card'] * CELLS), CELLS - 1)}"

    def known_solution(self, turn: Turn) -> str:
        # A linear program over ranges of cards could be exploited within a range.
        card = turn.view["card"]
        if turn.seat == 0:
            return "call" if BLUFF_BELOW < card < BET_ABOVE else "raise"
        return "call" if card > CALL_ABOVE else "fold"

    def finer_model(self, cells: int) -> Model:
        return Quadrature(cells)


class SmallCampaign(SmallGame):
    """Campaign over Dahl's states: Blue's units, Red's, Blue's lead in profit, the rounds left."""

    markov = True

    def key(self, seat: int, view: View) -> str:
        (blue, red), profit = view["units"], view["profit"]
        return f"{seat}:{blue},{red},{profit[0] - profit[1]},{view['rounds_left']}"

    def after(self, deal: Deal, state: State, actions: tuple[str, ...]) -> State:
        assert isinstance(state, Battle)
        successor = Battle(state.units, state.profit, state.rounds_left)
        successor.actions += state.actions
        successor.push(*actions)
        return successor

    def position(self, state: State) -> Hashable:
        assert isinstance(state, Battle)
        return state.units, state.profit[0] - state.profit[1], state.rounds_left

    def check_size(self) -> None:
        campaign = cast(Campaign, self.game)
        actions = [len(allocations(units)) for units in range(campaign.units + 1)]
        leads = sum(2 * campaign.units * played + 1 for played in range(1, campaign.rounds))
        moves = actions[-1] ** 2 + leads * sum(actions) ** 2
        if moves > MAX_MOVES:
            raise ArenaError(
                f"campaign with {campaign.units} units and {campaign.rounds} rounds is too large "
                f"to solve: it has up to {moves:,} moves, and the limit is {MAX_MOVES:,}. "
                "Use fewer units or rounds."
            )


SMALL = {
    "campaign": SmallCampaign,
    "kuhn": SmallPoker,
    "leduc": SmallPoker,
    "matrix": SmallGame,
    "pennies": SmallGame,
    "von-neumann": SmallVonNeumann,
}


def small_game(spec: GameSpec, *, suits: bool = False) -> SmallGame:
    """Return the description of a game, or refuse one that cannot be solved."""
    if spec.name not in SMALL:
        raise ArenaError(
            f"{spec.name} is not one of the small games that can be solved exactly. "
            f"Choose from: {', '.join(SMALL)}."
        )
    kind = SMALL[spec.name]
    small = (SuitedPoker if suits and kind is SmallPoker else kind)(make_game(spec))
    small.check_size()
    return small
