import json
from random import Random

import pyspiel
import pytest

from arena.games.base import replay
from arena.games.openspiel import TEXT_PARAMETERS
from arena.games.tags import tags_in
from arena.plugins import make_game, read_game
from protocol.errors import ArenaError
from protocol.records import GameRecord, GameSpec


def hosted(options):
    return make_game(read_game(f"openspiel:game={options}"))


@pytest.mark.parametrize(
    "options",
    [
        "tic_tac_toe,random_moves=9",
        "connect_four,rows=4",
        "leduc_poker,players=3",
        "pig,winscore=9",
        "goofspiel,num_cards=5,players=3,imp_info=true,random_moves=2",
        "goofspiel,num_cards=4,points_order=descending,random_moves=9",
        "blotto",
        "oshi_zumo,coins=9,min_bid=1",
        "matrix_rps",
    ],
)
def test_random_games_end_replay_and_pay_within_bounds(options):
    game, rng = hosted(options), Random(1)
    players = game.players[0]
    for _ in range(20):
        state = game.start(deal := game.deal(rng, players), players)
        assert state.to_act
        while state.to_act:
            for seat in state.to_act:
                view = json.loads(json.dumps(state.view(seat)))
                assert len(view["action_ids"]) == len(state.legal(seat))
            state.push(*(rng.choice(state.legal(seat)) for seat in state.to_act))
        *_, again = replay(game, GameRecord(tuple(range(players)), deal, state.actions, []))
        assert again.payoffs == state.payoffs
        assert sum(state.payoffs) == pytest.approx(1 if game.win_loss else 0)


def test_legs_share_their_luck_and_a_seat_sees_only_its_own_card():
    game, rng, seen = hosted("kuhn_poker"), Random(1), set()
    for _ in range(60):
        deal = game.deal(rng, 2)
        first, second = ([game.start(deal, 2).view(seat) for seat in (0, 1)] for _ in range(2))
        assert first == second
        assert "history" not in first[0]
        seen.add(tuple(view["information_state"] for view in first))
    assert seen == {(a, b) for a in "012" for b in "012" if a != b}
    assert game.hidden and hosted("pig").hidden and not hosted("hex").hidden


def test_seats_move_at_once_and_are_paid_for_their_own_choices():
    state = hosted("matrix_rps").start({"chance": "0"}, 2)
    assert state.to_act == (0, 1)
    state.push("Rock", "Paper")
    assert (state.actions, state.payoffs) == (["Rock", "Paper"], [0, 1])


@pytest.mark.parametrize(("secret", "views"), [("true", 1), ("false", 3)])
def test_a_hidden_bid_leaves_no_trace_in_the_other_seats_view(secret, views):
    game, seen = hosted(f"goofspiel,num_cards=4,imp_info={secret}"), set()
    for losing in range(3):
        state = game.start({"chance": "0"}, 2)
        state.push(state.legal(0)[-1], state.legal(1)[losing])
        seen.add(json.dumps([state.view(0), state.legal(0)]))
    assert len(seen) == views


@pytest.mark.parametrize(
    ("options", "seats", "payoffs"),
    [
        ("blotto", [0, 1], [0.5, 0.5]),
        ("blotto", [1], [1, 0]),
        ("matrix_pd", [0, 1], [0, 0]),
        ("matrix_pd", [0], [0, 10]),
        ("blotto,players=4", [0, 2], [-1, 1, -1, 1]),
    ],
)
def test_several_seats_may_forfeit_at_once(options, seats, payoffs):
    state = hosted(options).start({"chance": "0"}, len(payoffs))
    state.forfeit(seats)
    assert state.payoffs == payoffs


def test_a_forfeit_costs_the_most_and_stays_zero_sum():
    game = hosted("kuhn_poker,players=3")
    state = game.start(game.deal(Random(1), 3), 3)
    state.forfeit([0])
    assert (state.to_act, state.payoffs) == ((), [-2, 1, 1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("conect_four", "Did you mean 'connect_four'"),
        ("go(board_size=9)", "game=go,board_size=9"),
        ("go,size=9", "no parameter 'size'"),
        ("hex,board_size=1000000", "whole number from 1 to 110"),
        ("mfg_garnet", "mean-field"),
        ("blotto,coins=100,fields=10", "the limit is 100,000"),
        ("negotiation", "draws its own luck"),
        ("catch", "one player"),
        ("kuhn_poker,players=50", "OpenSpiel refuses"),
    ],
)
def test_what_cannot_be_hosted_is_refused(options, message):
    with pytest.raises(ArenaError, match=message):
        hosted(options)


def test_no_option_reaches_openspiel_that_could_name_a_file(monkeypatch, tmp_path):
    monkeypatch.setattr(pyspiel, "load_game", lambda *_: pytest.fail("it was loaded"))
    path, refused = str(tmp_path / "secret"), set()
    for kind in pyspiel.registered_games():
        for key, default in kind.parameter_specification.items():
            if key not in TEXT_PARAMETERS:
                value = (
                    {"name": "efg_game", "filename": path} if isinstance(default, dict) else path
                )
                with pytest.raises(ArenaError):
                    make_game(
                        GameSpec("openspiel", {"game": kind.short_name, "parameters": {key: value}})
                    )
                refused.add(key)
    assert {"filename", "instances_file", "boards_file", "word_list_file", "game"} <= refused
    with pytest.raises(ArenaError, match="has no game"):
        make_game(GameSpec("openspiel", {"game": f"efg_game(filename={path})"}))


def test_neither_the_seed_nor_a_list_of_actions_becomes_a_tag():
    game = hosted("kuhn_poker")
    state = game.start(deal := game.deal(Random(0), 2), 2)
    tags = tags_in(game.deal_tags(deal, 0) | game.turn_tags(state, 0))
    assert set(tags) == {"information_state", "observation", "move"}
