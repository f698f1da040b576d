"""Checking a match against the connected bots, and listing what each set is to play."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from msgspec import Raw

from arena.conditions.pairing import legs, planned_deals
from arena.games.base import Game
from arena.host.core.pool import BotPool
from arena.host.core.roster import Roster
from protocol.errors import ArenaError, EntrantRefused
from protocol.params import Params, check_params, defaults
from protocol.records import Entrant, MatchSpec
from protocol.transport import encode


class Lineup:
    """The pools that play each leg of a match, and the parameters in force in each set."""

    def __init__(self, spec: MatchSpec, game: Game, roster: Roster) -> None:
        if game.external:
            raise ArenaError(
                "a referee program starts its own bots, so connected ones cannot play."
            )
        self._spec = spec
        self.pools = [
            self._seat(leg, roster) for leg in range(len(legs(game, spec.pairing, len(spec.bots))))
        ]
        """By leg, then by entrant."""
        self.entrant_of = {pool: e for pools in self.pools for e, pool in enumerate(pools)}
        for e, (entrant, pools) in enumerate(zip(spec.bots, zip(*self.pools))):
            entrant.learns |= pools[0].hello.learns
            with _blaming(e):
                entrant.version = _one_version(entrant, pools)
        usual = [
            defaults(pool.hello.params) | self._checked(e, entrant.params)
            for e, (entrant, pool) in enumerate(zip(spec.bots, self.pools[0]))
        ]
        trials = [
            [usual[e] | self._checked(e, values) for e, values in enumerate(trial.params)]
            for trial in spec.trials
        ]
        self._params = [[Raw(encode(each)) for each in params] for params in trials or [usual]]

    def plan(self, first: int) -> Iterator[tuple[int, int, list[Raw]]]:
        """Yield each set's number, deal number and encoded parameters, from one set on."""
        return ((n, deal, self._params[at]) for n, deal, at in planned_deals(self._spec, first))

    def _seat(self, leg: int, roster: Roster) -> list[BotPool]:
        spec = self._spec
        names = [each.isolated[leg] if each.isolated else each.bot for each in spec.bots]
        pools = []
        for e, (entrant, name) in enumerate(zip(spec.bots, names)):
            with _blaming(e):
                pools.append(pool := roster.pool(name))
                _check_pool(entrant.label or entrant.bot, pool, spec.game.name, names.count(name))
        return pools

    def _checked(self, entrant: int, values: Params) -> Params:
        pool = self.pools[0][entrant]
        label = self._spec.bots[entrant].label or pool.name
        with _blaming(entrant):
            return check_params(label, pool.hello.params, values)


@contextmanager
def _blaming(entrant: int) -> Iterator[None]:
    try:
        yield
    except ArenaError as error:
        raise EntrantRefused(str(error), entrant) from None


def _one_version(entrant: Entrant, pools: Sequence[BotPool]) -> str | None:
    """Return the version that plays. A scheduler may know it of a bot that states none."""
    label, version = entrant.label or entrant.bot, entrant.version or pools[0].hello.bot_version
    for pool in pools:
        if (stated := pool.hello.bot_version or entrant.version) != version:
            raise ArenaError(
                f"{label} is version {version or 'unknown'} in this match, but the connected "
                f"{pool.name!r} is version {stated or 'unknown'}. A match is played by one version."
            )
    return version


def _check_pool(label: str, pool: BotPool, game: str, seats: int) -> None:
    hello = pool.hello
    if hello.games and game not in hello.games:
        raise ArenaError(f"{label} does not play {game}. It plays {', '.join(hello.games)}.")
    if not pool.can_seat(seats):
        raise ArenaError(f"{label} plays {hello.tables} game(s) at once, so not {seats} seats.")
