"""How the legs of a set share a deal, and the seeds from which all luck comes."""

import math
import secrets
from collections.abc import Iterator
from hashlib import blake2b
from itertools import islice, permutations
from random import Random
from typing import NamedTuple

from arena.games.base import Deal, Game
from protocol.errors import ArenaError
from protocol.records import MatchSpec, Pairing

MAX_FULL = 3
Order = tuple[int, ...]


class Leg(NamedTuple):
    """One way to play a deal."""

    seats: tuple[int, ...]
    """The entrant in each seat."""
    hands: tuple[int, ...]
    """The dealt hand that each seat holds."""


def legs(game: Game, pairing: Pairing, players: int, deal: int = 0, ring: Order = ()) -> list[Leg]:
    """Return the legs of a set, whose entrants sit in a ring. One that stays put turns by deal."""
    if players not in game.players:
        low, high = game.players[0], game.players[-1]
        span = str(low) if low == high else f"{low} to {high}"
        raise ArenaError(f"this game is for {span} players, not {players}.")
    if pairing == "full" and players > MAX_FULL:
        raise ArenaError(f"full pairing is for at most {MAX_FULL} players. Use duplicate.")
    order = tuple(range(players))
    shifts, rotations = ([x[-n:] + x[:-n] for n in order] for x in (order, ring or order))
    if pairing == "full":
        seatings = list(permutations(order))
    elif pairing == "exchange" and players > 2:
        exchanged = [tuple({0: 1, 1: 0}.get(bot, bot) for bot in seats) for seats in rotations]
        seatings = rotations + exchanged
    else:
        seatings = [rotations[deal % players]] if pairing in ("none", "antithetic") else rotations
    passings = shifts if game.hands and pairing in ("antithetic", "full") else [order]
    return [Leg(seats, hands) for seats in seatings for hands in passings]


def sets_for(games: int, game: Game, pairing: Pairing, players: int) -> int:
    """Return how many whole sets it takes to play at least so many games."""
    return -(-games // len(legs(game, pairing, players)))


def check_match(spec: MatchSpec, game: Game) -> None:
    """Refuse a match that could not be played by any bots."""
    count = len(legs(game, spec.pairing, len(spec.bots)))
    if not planned_sets(spec):
        raise ArenaError("a match needs at least one set.")
    if game.external and (spec.clocks() or spec.adjudication):
        raise ArenaError("a referee program keeps its own time, and ends its own games.")
    if spec.luck_adjust and not game.adjusts_luck:
        raise ArenaError(f"{spec.game.title} has no board cards whose luck could be taken out.")
    if spec.adjudication and not (game.win_loss and len(spec.bots) == 2):
        raise ArenaError(f"only a win/loss game of two can be adjudicated, not {spec.game.title}.")
    for clock in filter(None, spec.clocks()):
        if (clock.per_move is None) == (clock.base is None):
            raise ArenaError("a clock needs either a time per move or a base time.")
        if clock.moves and clock.base is None:
            raise ArenaError("a clock that is renewed after so many moves needs a base time.")
    if any(len(entrant.isolated) not in (0, count) for entrant in spec.bots):
        raise ArenaError(f"an isolated entrant needs one bot for each of the {count} legs.")
    if any(len(trial.params) != len(spec.bots) for trial in spec.trials):
        raise ArenaError(f"a trial needs parameters for each of the {len(spec.bots)} entrants.")


def planned_sets(spec: MatchSpec) -> int:
    return sum(len(trial.deals) for trial in spec.trials) if spec.trials else spec.sets


def planned_deals(spec: MatchSpec, first: int) -> Iterator[tuple[int, int, int]]:
    """Yield the numbers of each set, of its deal and of its trial (or 0), from one set on."""
    if not spec.trials:
        return ((number, spec.first_deal + number, 0) for number in range(first, spec.sets))
    deals = ((deal, index) for index, trial in enumerate(spec.trials) for deal in trial.deals)
    return ((number, *each) for number, each in islice(enumerate(deals), first, None))


def pass_hands(deal: Deal, leg: Leg) -> Deal:
    """Return the deal as this leg plays it."""
    if leg.hands[0] == 0:
        return deal
    return deal | {"hole": [deal["hole"][hand] for hand in leg.hands]}


def secret_seed() -> str:
    """Return a fresh 128-bit seed."""
    return str(secrets.randbits(128))


def match_seed(given: str | int | None) -> str:
    """Return the seed that was given, or else a secret one."""
    return secret_seed() if given is None else str(given)


class Seeds:
    """Numbers derived from a match's seed by keyed hash, so that none reveals another."""

    def __init__(self, seed: str) -> None:
        self._hash = blake2b(key=blake2b(seed.encode()).digest(), digest_size=16)
        self._order = self.secret("order")

    def secret(self, purpose: str) -> int:
        """Return 128 bits for one purpose, such as ``deal 7``."""
        digest = self._hash.copy()
        digest.update(purpose.encode())
        return int.from_bytes(digest.digest())

    def shared(self, purpose: str) -> int:
        """Return 53 bits, which any language's JSON reader keeps exactly."""
        return self.secret(purpose) >> 75

    def uniform(self, seed: int, decision: int) -> float:
        """Return the secret number that draws a decision, alike for all who get this bot's seed."""
        return self.shared(f"draw {seed} {decision}") / 2**53

    def seating(self, game: Game, spec: MatchSpec, deal: int) -> tuple[int, Order]:
        """Return the last two arguments of ``legs``. A ring is kept until it has gone round."""
        players, book = len(spec.bots), game.distinct_deals or 1
        if not spec.mixes_seats or spec.trials or (players == 2 and book == 1):
            return deal % players, ()
        laps = deal // math.lcm(book, players) if math.gcd(book, players) > 1 else 0
        draw = deal // players if spec.pairing in ("none", "antithetic") else deal
        others = sorted(range(1, players), key=lambda bot: self.secret(f"ring {draw} {bot}"))
        return (deal + laps) % players, (0, *others)

    def deal(self, game: Game, number: int, players: int, redeals: int | None = None) -> Deal:
        """Return the match's deal of this number."""
        rng = Random(self.secret(f"deal {number}" + (f" again {redeals}" if redeals else "")))
        return game.numbered_deal(game.deal_place(number, self._order), rng, players)
