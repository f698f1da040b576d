"""The one interface that every game implements."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import Any

from arena.games.actions import IllegalAction, checked_action
from arena.games.tags import Tags, is_number
from protocol.errors import ArenaError
from protocol.records import GameRecord, Ruling
from protocol.turns import Ranges, View

Deal = dict[str, Any]
"""All of a game's luck, as JSON. Private hands go under ``"hole"``, one for each seat."""
Policy = dict[str, float]
"""The probability of each action."""


class State(ABC):
    """One game in progress."""

    to_act: tuple[int, ...]
    """The seats that must move now: several if they move at once, none when the game is over."""
    actions: list[str]
    """All moves so far, including a deal's opening moves. Simultaneous ones are in seat order."""
    payoffs: list[float]
    """For each seat. Set when the game ends."""
    stakes: tuple[float, float] = (0.0, 1.0)
    """What a forfeit pays the loser and the winner."""

    @abstractmethod
    def legal(self, seat: int) -> Sequence[str]:
        """Return the actions open to a seat that must move."""

    def ranges(self, seat: int) -> Ranges:
        """Return the least and the most for each legal action that takes an amount.

        It is asked only if the game ``has_amounts``. ``push`` then gets ``raise 250``, never a
        bare ``raise``.
        """
        return {}

    @abstractmethod
    def view(self, seat: int) -> View:
        """Return all that the seat may know, as JSON that later moves will not change."""

    @abstractmethod
    def push(self, *actions: str) -> None:
        """Play one legal action for each seat of ``to_act``. The caller checks legality."""

    def forfeit(self, seats: Sequence[int]) -> None:
        """Deal with seats that failed to move. As written, it ends a game of two players."""
        loss, win = self.stakes
        if len(seats) == 2:
            loss = win = (loss + win) / 2
        self.payoffs = [loss if seat in seats else win for seat in (0, 1)]
        self.to_act = ()

    def adjudicate(self, ruling: Ruling) -> None:
        """End an unfinished game of two players as a referee has ruled."""
        State.forfeit(self, (0, 1) if ruling.loser is None else (ruling.loser,))

    def full_moves(self) -> int:
        """Return how many moves each side has completed, for the adjudication of draws."""
        return len(self.actions) // 2

    def made_progress(self) -> bool:
        """Return whether the last move, like a capture, restarts the count of level scores."""
        return False


class Game(ABC):
    """The rules of a game. The constructor's annotated keyword arguments are its options.

    The server builds games from clients' messages, so a constructor takes plain data, refuses
    what is unreasonable with ArenaError, and never opens a file: see ``read_options``.
    """

    players: range = range(2, 3)
    unit: str = "points/game"
    win_loss: bool = False
    """Whether it pays only 1, ½ or 0, so that Elo applies."""
    payoff_range: tuple[float, float] | None = None
    """The least and most that a seat can get, if that is beyond a forfeit's stakes."""
    hidden: bool = True
    """Whether the deal holds secrets. If not, spectators may follow a game move by move."""
    hands: bool = False
    """Whether the deal has a ``"hole"`` whose hands may be passed round the table."""
    has_amounts: bool = False
    """Whether some actions take an amount, within the state's ``ranges``."""
    distinct_deals: int | None = None
    """How many deals it has, if they are so few that a match may run out of them."""
    deal_options: tuple[str, ...] = ()
    """Options that only ``deal`` needs, such as openings. Bots and spectators do not get them."""
    typed_options: tuple[str, ...] | None = None
    """The options that a user types, if ``read_options`` turns them into others."""
    external: bool = False
    """Whether a program on the user's side plays it, so that the arena only counts its results."""
    seeded: bool = True
    """False if such a program is not told the deal."""
    json_views: bool = False
    """Whether its views are known to be plain JSON, so that the referee need not check each."""
    phrases: Mapping[str, str] = {}
    """Words for actions and tags, as in ``{"fold": "folds", "round=2": "on the turn"}``."""

    @classmethod
    def read_options(cls, options: dict[str, Any]) -> dict[str, Any]:
        """Turn what the user typed into constructor arguments, on the user's side."""
        return options

    @property
    def adjusts_luck(self) -> bool:
        """Whether the game has a ``luck`` of its own."""
        return type(self).luck is not Game.luck

    def prepare(self) -> None:  # noqa: B027
        """Do any slow set-up, such as compiling. The server calls this once, in a thread."""

    def prepare_luck(self) -> None:  # noqa: B027
        """Likewise, for what only luck adjustment needs."""

    def deal(self, rng: Random, players: int) -> Deal:
        """Draw all the luck of one game."""
        return {}

    def numbered_deal(self, number: int, rng: Random, players: int) -> Deal:
        """Return a match's deal of this number. Override it to go through a list in order."""
        return self.deal(rng, players)

    def deal_place(self, number: int, key: int) -> int:
        """Return the number that ``numbered_deal`` gets. Override it to shuffle a list.

        The key comes from the match's seed, and is the same for all its deals.
        """
        return number

    def position_of(self, deal: Deal) -> object:
        """Return JSON that is equal for deals that are the same opening, however it was reached."""
        return deal

    def check_deal(self, deal: Deal, players: int) -> None:  # noqa: B027
        """Raise ArenaError for a deal in someone's file that this game could not have dealt."""

    @abstractmethod
    def start(self, deal: Deal, players: int) -> State:
        """Begin a game. The deal is shared with other legs, and must not be changed."""

    def describe(self, view: View) -> str | None:
        """Return a position as lines of text for the interface, or None to list the view's keys."""
        return None

    def deal_tags(self, deal: Deal, seat: int) -> Tags:
        """Describe a seat's deal, for ``arena explain``: by default, its numbers and words."""
        tags = {key: value for key, value in deal.items() if key != "opening"}
        if self.hands:
            tags["hole"] = deal["hole"][seat]
        opening = deal.get("opening", "")
        return tags | {"opening": " ".join(map(str, opening)) if type(opening) is list else opening}

    def turn_tags(self, state: State, seat: int) -> Tags:
        """Describe a turn likewise: by default, by the view's numbers and words.

        A list of a number for each seat, such as ``scores``, gives ``own_scores``.
        """
        view = state.view(seat)
        own = {
            f"own_{key}": value[seat]
            for key, value in view.items()
            if isinstance(value, list | tuple) and len(value) in self.players and value[seat:]
            if all(map(is_number, value))
        }
        return {**view, **own, "move": len(state.actions) + 1}

    def action_kind(self, state: State, action: str) -> str:
        """Return a name that like actions share, such as ``capture``."""
        return action.rstrip("0123456789").rstrip() if self.has_amounts else action

    def payoff_bounds(self, players: int) -> tuple[float, float]:
        """Return the least and most that a seat can get. Statistics rely on them."""
        if self.payoff_range or self.win_loss:
            return self.payoff_range or (0.0, 1.0)
        return self.start(self.numbered_deal(0, Random(0), players), players).stakes

    def luck_bound(self, players: int) -> float | None:
        """Return the most that ``luck`` can give a seat or take from it, if that is known."""
        return None

    def luck(self, state: State, rng: Random, drawn: Mapping[int, Policy]) -> list[float]:
        """Return what chance gave each seat in a finished game: mean zero however they play.

        A game that overrides this supports ``--luck-adjust``, under which the arena draws the
        action of a bot that states its probabilities. ``drawn`` has them, by the index of the
        action. The generator is independent of the deal, and starts alike for each leg of a set.
        """
        return [0.0] * len(state.payoffs)


def ranges_of(game: Game, state: State, seat: int) -> Ranges:
    """Return a seat's ranges, which are none in a game without amounts."""
    return state.ranges(seat) if game.has_amounts else {}


def replay(game: Game, record: GameRecord) -> Iterator[State]:
    """Yield a recorded game's one state at the start and after each move, checking the rules."""
    if record.seen:
        raise ArenaError("that needs the whole deal, and an entrant sees only their own seat.")
    state = game.start(record.deal, len(record.seats))
    forfeits = list(record.forfeits or ())
    if game.external:  # There are no rules here to check its result by.
        state.payoffs = list(record.payoffs)
    yield state
    while (at := len(state.actions)) < len(record.actions) or (state.to_act and forfeits):
        if failed := [forfeit.seat for forfeit in forfeits if forfeit.at == at]:
            del forfeits[: len(failed)]
            state.forfeit(failed)
        else:
            actions = record.actions[at : at + len(state.to_act)]
            if not actions or len(actions) < len(state.to_act):
                raise IllegalAction(
                    f"action {at + 1} does not fit: the game or its record is over."
                )
            state.push(*(_replayed(game, state, *move) for move in zip(state.to_act, actions)))
        yield state
    if record.ruling and state.to_act:
        state.adjudicate(record.ruling)
        yield state


def turns(game: Game, record: GameRecord) -> Iterator[tuple[State, int, int]]:
    """Yield the state before each turn of a recorded game, its seat, and its action's index."""
    for state in replay(game, record):
        for at, seat in enumerate(state.to_act, start=len(state.actions)):
            yield state, seat, at


def _replayed(game: Game, state: State, seat: int, action: str) -> str:
    ranges = ranges_of(game, state, seat)
    try:
        return checked_action(action, state.legal(seat), ranges)
    except IllegalAction as error:
        why = f" ({str(error).removeprefix('but ')})" if ranges else ""
        number = len(state.actions) + 1
        raise IllegalAction(f"action {number}, {action!r}, is not legal{why}.") from None
