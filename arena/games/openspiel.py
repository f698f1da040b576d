"""An adapter for OpenSpiel's games (Lanctot et al., 2019)."""

from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate, product
from math import comb
from random import Random
from typing import Any

from arena.extras import missing_extra
from arena.games.base import Deal, Game, State
from arena.games.tags import Tags
from protocol.errors import ArenaError, printable, suggest
from protocol.params import SWITCHES
from protocol.turns import View

TEXT_PARAMETERS = frozenset(
    "betting bettingAbstraction bidding_rule blind fen firstPlayer gameversion maxRaises "
    "numBoardCards observation_type obstype payoff payoffs pile_sizes points_order raiseSize "
    "returns_type scoring_type ship_sizes ship_values stack string_rep".split()
)
"""The text parameters that are known not to name a file. No other is passed on."""
MAX_TEXT = 1000
MAX_NUMBER = 100
"""Or ten times the default. OpenSpiel does not check every size before it allocates."""
MAX_RANDOM_MOVES = 100
MAX_ALLOCATIONS = 100_000
"""Blotto lists every way to split its coins as it loads."""
NO_ACTION = 0
"""What OpenSpiel is given for a seat that sits out a simultaneous move."""


class OpenSpiel(Game):
    """An OpenSpiel game, as in openspiel:game=connect_four,rows=5."""

    players = range(2, 11)
    deal_options = ("random_moves",)
    typed_options: tuple[str, ...] = ("game", "random_moves", "tensors")

    def __init__(
        self,
        game: str,
        parameters: dict[str, Any] | None = None,
        random_moves: int = 0,
        tensors: bool = False,
    ) -> None:
        if not 0 <= random_moves <= MAX_RANDOM_MOVES:
            raise ArenaError(f"openspiel: random_moves must be from 0 to {MAX_RANDOM_MOVES}.")
        self.random_moves = random_moves
        self.rules = rules = _load(game, parameters or {})
        self.kind = kind = rules.get_type()
        count, least, most = rules.num_players(), rules.min_utility(), rules.max_utility()
        if count < 2:
            raise ArenaError(f"OpenSpiel's {game} has one player, and a match needs at least two.")
        self.players = range(count, count + 1)
        self.perfect = kind.information.name != "IMPERFECT_INFORMATION"
        self.hidden = not self.perfect or kind.chance_mode.name != "DETERMINISTIC"
        self.win_loss = (count, least, most, kind.utility.name) == (2, -1, 1, "ZERO_SUM")
        self.payoff_range = (0.0, 1.0) if self.win_loss else (least, most)
        parts = product(("information_state", "observation"), ("string", "tensor")[: 1 + tensors])
        self._shown = [name for name in map("_".join, parts) if getattr(kind, f"provides_{name}")]
        """The methods of OpenSpiel's state that make a view."""
        if tensors and not any(name.endswith("tensor") for name in self._shown):
            raise ArenaError(f"OpenSpiel's {game} has no tensors.")

    @classmethod
    def read_options(cls, options: dict[str, Any]) -> dict[str, Any]:
        """Take every option that is not the adapter's own for a parameter of the game."""
        own = {k: v for k, v in options.items() if k.replace("-", "_") in cls.typed_options}
        parameters = {key: value for key, value in options.items() if key not in own}
        return own | ({"parameters": parameters} if parameters else {})

    def deal(self, rng: Random, players: int) -> Deal:
        # A game with nothing to draw has one deal, and statistics must see that it has.
        drawn = self.random_moves or self.kind.chance_mode.name != "DETERMINISTIC"
        deal: Deal = {"chance": f"{rng.getrandbits(128) if drawn else 0:032x}"}
        if self.random_moves:
            deal["opening"] = self._random_opening(OpenSpielState(self, deal), rng)
        return deal

    def start(self, deal: Deal, players: int) -> State:
        return OpenSpielState(self, deal)

    def deal_tags(self, deal: Deal, seat: int) -> Tags:
        return {"opening": " ".join(deal.get("opening", ()))}

    def turn_tags(self, state: State, seat: int) -> Tags:
        """A view's lists are not for each seat, even if they happen to be as long."""
        return state.view(seat) | {"move": len(state.actions) + 1}

    def view(self, state: Any, seat: int, legal: dict[str, int] | None) -> View:
        """Return what a seat sees of OpenSpiel's own state, with its actions if it must move."""
        view = {name.removesuffix("_string"): getattr(state, name)(seat) for name in self._shown}
        if self.perfect:
            view["history"] = state.history()
        if legal:
            view["action_ids"] = list(legal.values())
        return view

    def moves(self, state: Any) -> dict[int, dict[str, int]]:
        """Return, for each seat that must move, OpenSpiel's number for each of its actions."""
        seats = range(self.players[0]) if state.is_simultaneous_node() else [state.current_player()]
        return {seat: named for seat in seats if (named := _named_actions(state, seat))}

    def apply(self, state: Any, ids: dict[int, int]) -> None:
        """Play an action for each seat that must move."""
        if state.is_simultaneous_node():
            state.apply_actions([ids.get(seat, NO_ACTION) for seat in range(self.players[0])])
        else:
            state.apply_action(*ids.values())

    def scaled(self, returns: list[float]) -> list[float]:
        return [(each + 1) / 2 for each in returns] if self.win_loss else returns

    def _random_opening(self, state: State, rng: Random) -> list[str]:
        """Play random moves, a simultaneous one counting once, and stop short of the end."""
        opening: list[str] = []
        for _ in range(self.random_moves if state.to_act else 0):
            move = [rng.choice(state.legal(seat)) for seat in state.to_act]
            state.push(*move)
            if not state.to_act:
                break
            opening += move
        return opening


class OpenSpielState(State):
    """The nth chance event of every leg is decided by the same random number."""

    def __init__(self, game: OpenSpiel, deal: Deal) -> None:
        self.actions = []
        self._game = game
        self._state = game.rules.new_initial_state()
        self._chance = Random(deal["chance"])
        self._legal: dict[int, dict[str, int]] = {}
        self._advance()
        opening = deal.get("opening", ())
        while self.to_act and (played := len(self.actions)) < len(opening):
            self.push(*opening[played : played + len(self.to_act)])

    def legal(self, seat: int) -> Sequence[str]:
        return list(self._legal[seat])

    def view(self, seat: int) -> View:
        return self._game.view(self._state, seat, self._legal.get(seat))

    def push(self, *actions: str) -> None:
        ids = {seat: self._legal[seat][action] for seat, action in zip(self.to_act, actions)}
        self._game.apply(self._state, ids)
        self.actions += actions
        self._advance()

    def forfeit(self, seats: Sequence[int]) -> None:
        """End the game. Such a seat gets the least there is, and the others share what is left.

        If all fail at once, a constant sum is shared evenly.
        """
        rules, count = self._game.rules, self._game.players[0]
        least, most, total = rules.min_utility(), rules.max_utility(), rules.utility_sum()
        if len(seats) == count:
            self._end([least if total is None else total / count] * count)
            return
        share = 0.0 if total is None else (total - least * len(seats)) / (count - len(seats))
        others = min(max(share, least), most)
        if others == least and self._game.kind.utility.name == "GENERAL_SUM":
            others = most  # Or a bot that always failed would draw level with any other.
        self._end([least if seat in seats else others for seat in range(count)])

    def _advance(self) -> None:
        state = self._state
        while state.is_chance_node():
            outcomes, chances = zip(*state.chance_outcomes())
            steps = list(accumulate(chances))
            state.apply_action(outcomes[bisect(steps[:-1], self._chance.random() * steps[-1])])
        if state.is_terminal():
            self._end(state.returns())
            return
        self._legal = self._game.moves(state)
        self.to_act = tuple(self._legal)

    def _end(self, returns: list[float]) -> None:
        self.payoffs = self._game.scaled(returns)
        self.to_act, self._legal = (), {}


def _named_actions(state: Any, seat: int) -> dict[str, int]:
    ids = state.legal_actions(seat)
    names = [state.action_to_string(seat, action).strip() for action in ids]
    if len(set(names)) < len(names) or not all(names):
        names = [f"{name}#{action}" for name, action in zip(names, ids)]
    return dict(zip(names, ids))


def _load(name: str, given: dict[str, Any]) -> Any:
    try:
        import pyspiel
    except ImportError:
        raise missing_extra("this game", "openspiel") from None
    kinds = {kind.short_name: kind for kind in pyspiel.registered_games()}
    if (kind := kinds.get(name)) is None:
        hint = "Write parameters as in game=go,board_size=9." if "(" in name else None
        raise ArenaError(f"OpenSpiel has no game {name[:60]!r}. {hint or suggest(name, kinds)}")
    if not kind.default_loadable:
        raise ArenaError(f"OpenSpiel's {name} needs a file or another game, so it is not hosted.")
    if kind.dynamics.name == "MEAN_FIELD":
        raise ArenaError(f"OpenSpiel's {name} is a mean-field game, which has no seats.")
    if kind.chance_mode.name == "SAMPLED_STOCHASTIC":
        raise ArenaError(f"OpenSpiel's {name} draws its own luck, so legs could not share a deal.")
    defaults = kind.parameter_specification
    parameters = {key: _parameter(name, key, value, defaults) for key, value in given.items()}
    if name == "blotto":
        _check_blotto(**defaults | parameters)
    try:
        rules = pyspiel.load_game(name, parameters)
        rules.new_initial_state()
    except Exception as error:
        raise ArenaError(f"OpenSpiel refuses {name} so: {printable(str(error), 300)}") from None
    return rules


def _check_blotto(coins: int, fields: int, **_: object) -> None:
    if (ways := comb(coins + fields - 1, coins)) > MAX_ALLOCATIONS:
        raise ArenaError(
            f"blotto: {coins} coins on {fields} fields make {ways:,} actions, "
            f"and the limit is {MAX_ALLOCATIONS:,}."
        )


def _parameter(game: str, key: str, value: Any, defaults: dict[str, Any]) -> Any:
    """Return a value in the type of its default, if it is safe to pass on."""
    if key not in defaults:
        raise ArenaError(f"{game} has no parameter {key[:60]!r}. {suggest(key, defaults)}")
    default, text = defaults[key], str(value)
    if isinstance(default, bool):
        if (switch := (SWITCHES | {"0": False, "1": True}).get(text.lower())) is None:
            raise ArenaError(f"{game}: {key} must be true or false, not {text[:60]!r}.")
        return switch
    if isinstance(default, int | float):
        limit = max(MAX_NUMBER, 10 * abs(default))
        low = -limit if isinstance(default, float) else min(default, 1)
        try:
            if low <= (number := type(default)(text)) <= limit:
                return number
        except ValueError:
            pass
        whole = "whole " if isinstance(default, int) else ""
        raise ArenaError(f"{game}: {key} must be a {whole}number from {low:g} to {limit:g}.")
    if key not in TEXT_PARAMETERS:
        raise ArenaError(f"{game}: {key} cannot be set, since it might name a file to open.")
    if len(text) > MAX_TEXT or not text.isprintable():
        raise ArenaError(f"{game}: {key} must be at most {MAX_TEXT} printable characters.")
    return text
