"""From a run's conditions to what the arena is asked to play."""

from collections.abc import Mapping
from typing import Any

from msgspec.structs import replace

from arena.conditions.adjudication import read_adjudication
from arena.conditions.clocks import read_clock
from arena.conditions.declared import Conditions
from arena.conditions.keywords import with_defaults
from arena.conditions.pairing import check_match, legs, match_seed, sets_for
from arena.plugins import make_game
from protocol.records import Entrant, GameSpec, MatchSpec


def match_spec(game: GameSpec, players: int, games: int, keywords: Mapping[str, Any]) -> MatchSpec:
    """Return a match whose bots are still to be named, unless no bots could play it."""
    given: Any = with_defaults(Conditions, keywords)
    rules = make_game(game)
    match = MatchSpec(
        game,
        [Entrant("")] * players,
        sets_for(games, rules, given["pairing"], players),
        pairing=given["pairing"],
        seed=match_seed(given["seed"]),
        mixes_seats=True,
        luck_adjust=given["luck_adjust"],
        clock=read_clock(given["clock"], given["move_time"], given["margin"]),
        adjudication=read_adjudication(given["resign"], given["draw"], given["max_moves"]),
    )
    match.timeout = given["timeout"] or match.timeout
    match.margin = match.margin if match.clock else given["margin"]
    check_match(match, rules)
    return match


def unpaired(match: MatchSpec) -> MatchSpec:
    """Return a match of as many games, in which no deal is played twice."""
    size = len(legs(make_game(match.game), match.pairing, len(match.bots)))
    bots = [replace(bot, isolated=bot.isolated[:1]) for bot in match.bots]
    return replace(match, pairing="none", sets=match.sets * size, bots=bots, redeals=0)
