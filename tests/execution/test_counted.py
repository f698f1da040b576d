from random import Random

import pytest

from arena.conditions.pairing import Seeds, legs
from arena.games.base import replay
from arena.host.core.ledger import MatchLedger
from arena.host.limits import Limits
from arena.plugins import make_game
from arena.stats.scoring import count_sets
from arena.store.database import MEMORY, Store
from protocol.client import MatchFailed
from protocol.counted import CountedSets
from protocol.packed_sets import records_of
from protocol.records import Forfeit, GameRecord, Run, SetRecord, Stop
from tests.support import local_arena, match_of

SETS = 700


def played(spec):
    """Return sets of random play, with made-up luck and one forfeit."""
    game, rng, players = make_game(spec.game), Random(1), len(spec.bots)
    sets = []
    for number in range(spec.sets):
        deal, games = Seeds("1").deal(game, number, players), []
        for leg in legs(game, spec.pairing, players, number):
            state = game.start(deal, players)
            while state.to_act:
                state.push(*(rng.choice(state.legal(seat)) for seat in state.to_act))
            games.append(GameRecord(leg.seats, deal, state.actions, [*map(float, state.payoffs)]))
            if spec.luck_adjust:
                games[-1].adjusted = [paid * rng.random() for paid in state.payoffs]
        sets.append(SetRecord(number, games))
    leg = sets[300].legs[0]
    leg.forfeits = [Forfeit(next(replay(game, leg)).to_act[0], 0, "late", "slow")]
    return sets


def ledger_of(spec):
    run = Run(1, "match", "", "running", 0, {})
    return MatchLedger(run, spec, make_game(spec.game), Limits(), delegated=True)


@pytest.mark.parametrize(
    ("spec", "in_bulk"),
    [
        (match_of("leduc", "a", "b", sets=SETS, luck_adjust=True), True),
        (match_of("holdem", "a", "b", "c", sets=SETS), True),
        (match_of("campaign", "a", "b", sets=SETS), True),
        (match_of("kuhn", "a", "b", sets=SETS, stop=Stop("payoff", 0, 0.3)), False),
    ],
)
def test_counted_sets_give_the_digits_and_the_store_of_single_ones(spec, in_bulk):
    sets, singly, together = played(spec), ledger_of(spec), ledger_of(spec)
    for record in sets:
        singly.submit(record)
    together.submit(sets[400])  # As when a match is taken over with a set ahead of its turn.
    for first in range(0, SETS, 37):
        together.submit_counted(*count_sets(sets[first : first + 37]))
    assert together.summary(1) == singly.summary(1)
    (scores, news), (wanted_scores, wanted) = together.take_news(), singly.take_news()
    assert (scores, records_of(news)) == (wanted_scores, wanted)
    assert any(isinstance(each, CountedSets) for each in news) == in_bulk

    store = Store(MEMORY)
    together.run.id = store.create(together.run, spec, {})
    store.save(together.run, news)
    assert store.sets(together.run.id, 0, SETS) == wanted
    assert store.sets(together.run.id, 150, 1) == wanted[150:151]
    store.close()


async def test_a_served_arena_takes_no_counted_sets():
    spec = match_of("kuhn", "a", "b", sets=SETS)

    async def counted(match, first):
        yield count_sets(played(spec))

    async with local_arena() as arena:
        with pytest.raises(MatchFailed, match="only as records"):
            await arena.client.play(spec, delegate=counted)
