"""What every game must do, under random play."""

import json
from copy import deepcopy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arena.games.actions import IllegalAction, random_action
from arena.games.base import replay, turns
from arena.games.tags import tags_in
from arena.plugins import installed, load, make_game
from protocol.records import GameRecord, GameSpec

OPTIONS = {"matrix": {"payoffs": [[1, 0, 2], [0, 3, -1]]}, "openspiel": {"game": "kuhn_poker"}}


@pytest.mark.parametrize("name", [n for n in installed("game") if not load("game", n).external])
@settings(max_examples=12)
@given(rng=st.randoms(use_true_random=True))
def test_random_play_ends_and_replays(name, rng):
    game = make_game(GameSpec(name, OPTIONS.get(name, {})))
    players = rng.choice(game.players)
    deal = json.loads(json.dumps(game.deal(rng, players)))
    dealt, views = deepcopy(deal), []
    assert not game.hands or len(deal["hole"]) == players

    state = game.start(deal, players)
    while state.to_act:
        views += [(view := state.view(seat), json.dumps(view)) for seat in range(players)]
        choices = [state.legal(seat) for seat in state.to_act]
        assert all(legal and len(set(legal)) == len(legal) for legal in choices)
        state.push(*(random_action(rng, state.legal(s), state.ranges(s)) for s in state.to_act))
    assert len(state.payoffs) == players
    assert not game.win_loss or sorted(state.payoffs) in ([0, 1], [0.5, 0.5])
    assert deal == dealt
    assert all(json.dumps(view) == text for view, text in views)

    record = GameRecord(tuple(range(players)), deal, list(state.actions), state.payoffs)
    *_, again = replay(game, record)
    assert again.payoffs == state.payoffs
    for state, seat, at in turns(game, record):
        assert tags_in(game.deal_tags(deal, seat) | game.turn_tags(state, seat))
        assert game.action_kind(state, record.actions[at])
    record.actions[-1] = "nonsense"
    with pytest.raises(IllegalAction, match="nonsense"):
        list(replay(game, record))
