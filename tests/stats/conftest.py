from random import Random

import pytest

from arena.conditions.pairing import legs, pass_hands
from arena.plugins import make_game
from arena.stats.tally import Tally
from protocol.records import Entrant, GameRecord, GameSpec, MatchSpec, SetRecord


def play_set(game, match, bots, number):
    """A bot is a function of the legal actions, its hand's generator and the set's number."""
    deal = game.numbered_deal(number, Random(f"{match.seed} {number}"), len(bots))
    played = []
    for leg in legs(game, match.pairing, len(bots), number):
        dealt = pass_hands(deal, leg)
        state = game.start(dealt, len(bots))
        rngs = [Random(f"{match.seed} {number} {hand}") for hand in leg.hands]
        while state.to_act:
            state.push(*(bots[leg.seats[s]](state.legal(s), rngs[s], number) for s in state.to_act))
        played.append(GameRecord(leg.seats, dealt, list(state.actions), list(state.payoffs)))
    return SetRecord(number, played)


@pytest.fixture
def played():
    """Play a match without an arena, and return its summary. ``edit`` may change each set."""

    def play(game, *bots, sets, seed="1", edit=lambda record: record, **more):
        rules = make_game(GameSpec(game)) if isinstance(game, str) else game
        entrants = [Entrant(name) for name in "abc"[: len(bots)]]
        match = MatchSpec(GameSpec(str(game)), entrants, sets, seed=seed, **more)
        tally = Tally(rules, match)
        while tally.sets < sets and not tally.decided:
            tally.add(edit(play_set(rules, match, bots, tally.sets)))
        return tally.summary(0)

    return play
