"""Finding where the legs of a set part: until then they are the same game."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from arena.games.base import Game, State, turns
from arena.games.tags import Tags, is_number, range_of, tags_in
from protocol.records import GameRecord, SetRecord

FORFEIT, RULING, UNRECORDED = "(forfeit)", "(ruling)", "(plays on)"
"""What stands for the action of a seat that has none in the record."""
AMOUNT = re.compile(r"(.+ )?(-?\d+(?:\.\d+)?)")


class Parting(NamedTuple):
    """The first turn on which the bots chose differently."""

    set: int
    edge: float
    """What these legs add to the first bot's lead, in the set, over the mean of all the bots."""
    tags: Tags
    """They do not tell which bot did what. If they did, luck alone would seem to matter."""
    actions: tuple[str, str]
    """The first bot's, and the first other one."""
    kinds: tuple[str, ...]
    """Of those two actions, and then of any others."""


def turn_tags(game: Game, leg: GameRecord, state: State, seat: int) -> Tags:
    """Return all that the rules say of a turn."""
    return tags_in(game.deal_tags(leg.deal, seat) | game.turn_tags(state, seat)) | {"seat": seat}


def partings(game: Game, record: SetRecord) -> Iterator[Parting]:
    """Yield one for each way in which the hands were dealt, unless its legs are the same.

    Legs that differ in nothing but their payoffs give one with no tags and no kinds.
    """
    legs = record.legs
    passings = sum(leg.seats == legs[0].seats for leg in legs)
    for passing in range(passings):
        first, *others = alike = legs[passing::passings]
        if first.actions == others[0].actions and all(_same(first, leg) for leg in others):
            continue
        own = sum([leg.payoffs[leg.seats.index(0)] for leg in alike])
        edge = (own - sum([sum(leg.payoffs) for leg in alike]) / len(first.seats)) / len(legs)
        yield _parting(game, alike, record.number, edge)


def _same(one: GameRecord, other: GameRecord) -> bool:
    own, theirs = ([(each.at, each.seat) for each in leg.forfeits or ()] for leg in (one, other))
    return (one.actions, one.payoffs, own) == (other.actions, other.payoffs, theirs)


def _parting(game: Game, legs: Sequence[GameRecord], number: int, edge: float) -> Parting:
    for state, seat, at in turns(game, legs[0]):
        chosen = [_choice(leg, len(state.actions), seat, at) for leg in legs]
        if len(set(chosen)) > 1 and (UNRECORDED not in chosen or FORFEIT in chosen):
            if RULING in chosen:
                return Parting(number, edge, {}, (RULING, RULING), (RULING, RULING))
            by_entrant = sorted(zip([leg.seats[seat] for leg in legs], chosen))
            actions = list(dict.fromkeys([action for _, action in by_entrant]))
            tags = _notes(legs, at) | turn_tags(game, legs[0], state, seat)
            return Parting(
                number, edge, tags, (actions[0], actions[1]), _kinds(game, state, actions)
            )
    return Parting(number, edge, {}, ("", ""), ())


def _choice(leg: GameRecord, made: int, seat: int, at: int) -> str:
    """Where several seats move at once and one forfeits, the others' moves are not recorded."""
    if leg.forfeits and (failed := [each.seat for each in leg.forfeits if each.at == made]):
        return FORFEIT if seat in failed else UNRECORDED
    return leg.actions[at] if at < len(leg.actions) else RULING


def _notes(legs: Sequence[GameRecord], at: int) -> Tags:
    """Return the bots' notes on a turn as one, without the numbers on which they disagree."""
    notes = [tags_in(leg.info[at]) for leg in legs if leg.info and at in leg.info]
    merged: Tags = {}
    for key in dict.fromkeys(key for note in notes for key in note):
        values = {note[key] for note in notes if key in note}
        if len(values) == 1 or not any(map(is_number, values)):
            merged[key] = range_of(values)
    return merged


def _kinds(game: Game, state: State, actions: list[str]) -> tuple[str, ...]:
    """Return the game's kinds of action. Amounts of one action are only higher or lower."""
    if FORFEIT in actions:
        return tuple(action if action == FORFEIT else UNRECORDED for action in actions)
    found = [AMOUNT.fullmatch(action) for action in actions if action[-1:].isdigit()]
    amounts = [(each[1] or "", float(each[2])) for each in found if each]
    if len(amounts) == len(actions) and len({word for word, _ in amounts}) == 1:
        return tuple(each[0] + ("lower" if each == min(amounts) else "higher") for each in amounts)
    return tuple(game.action_kind(state, action) for action in actions)
