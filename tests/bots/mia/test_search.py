import os
import subprocess
import sys
from random import Random

import pytest

from arena.cache import cache_dir
from arena.games.loa.game import LinesOfAction
from arena.games.loa.rules import START, Position
from arena.games.loa.state import Board, positions_in
from bots.mia.bits import signed
from bots.mia.board import NO_MOVE, set_up
from bots.mia.engine import Engine
from bots.mia.evaluation import evaluate
from bots.mia.memory import FORCED, PLY, WIN
from bots.mia.search import CUT, search
from bots.mia.settings import FORWARD_PRUNING, TECHNIQUES, Limits
from bots.mia.weights import starting_values

PARAMS = starting_values()
ORDERING = [name for name in TECHNIQUES if name not in (*FORWARD_PRUNING, "quiescence")]


@pytest.fixture(scope="module")
def engine():
    return Engine()


@pytest.fixture(scope="module")
def games(engine):
    """The positions of a few self-play games."""
    games = []
    for seed in range(6):
        board = Board(LinesOfAction().deal(Random(seed), 2)["opening"])
        games.append([])
        while board.to_act:
            games[-1].append(board.position)
            board.push(engine.think([board.position], PARAMS, Limits(nodes=1000)).pv[0])
    return games


def minimax(memory, position, depth, ply=0):
    if (payoff := position.outcome()) is not None:
        return (2 * payoff - 1) * (1 - 2 * position.turn) * (WIN - ply)
    if not depth:
        own, enemy = signed(position[position.turn]), signed(position[1 - position.turn])
        set_up(memory, own, enemy)
        return evaluate(memory, own, enemy, 0)
    return max(-minimax(memory, position.after(m), depth - 1, ply + 1) for m in position.moves())


def test_without_forward_pruning_the_value_is_minimax(games, random_positions):
    engine = Engine(off=[*FORWARD_PRUNING, "quiescence"])
    sparse = min(random_positions, key=lambda p: (p.black | p.white).bit_count())
    for position, depth in [(games[0][20], 3), (games[1][-4], 3), (games[2][3], 2), (sparse, 4)]:
        result = engine.think([position], PARAMS, Limits(depth=depth))
        assert result.score == minimax(engine.memory, position, depth)
        after = position.after(result.pv[0])
        assert result.score == -minimax(engine.memory, after, depth - 1, 1)


def test_deeper_it_is_plain_alpha_betas_value_whatever_else_is_on(games):
    def scores(off):
        engine = Engine(off=[*FORWARD_PRUNING, *off])
        return [engine.think([game[-14]], PARAMS, Limits(depth=5)).score for game in games[:4]]

    plain = scores(ORDERING)
    for off in ([], *([name] for name in ORDERING)):
        assert scores(off) == plain, off


def test_every_switch_changes_the_search(games):
    def nodes(off):
        engine = Engine(off)
        limits = Limits(depth=7)
        return [engine.think([game[10]], PARAMS, limits).nodes for game in games[:3]]

    counts = [tuple(nodes(off)) for off in ([], *([name] for name in TECHNIQUES))]
    assert len(set(counts)) == len(counts)


def test_signature(engine):
    """Any change to the search or the starting weights shows here, and outdates the figures."""
    result = engine.think([START], PARAMS, Limits(depth=7))
    assert (result.nodes, result.score, result.pv[0]) == (88189, 19, "d1-b3")


def test_it_finds_forced_wins_and_plays_them_out(engine, games):
    defender = Engine(off=FORWARD_PRUNING)
    lengths = set()
    for position in (position for game in games for position in game[-7:]):
        length = WIN - defender.think([position], PARAMS, Limits(depth=5)).score
        if length <= 5:
            lengths.add(length)
            board = Board(start=position)
            while board.to_act:
                player = engine if board.to_act == (position.turn,) else defender
                board.push(player.think([board.position], PARAMS, Limits(nodes=300_000)).pv[0])
            assert board.payoffs[position.turn] == 1
            assert len(board.actions) <= length + 2
    assert lengths >= {1, 3, 5}


def test_category_pruning_tries_unlikely_moves_when_the_likely_ones_lose():
    engine = Engine(off=["table"])
    # Black's one likely move, d2xd4, would leave White connected on a1 and b1.
    position = Position(1 << 11 | 1 << 62, 0b11 | 1 << 27, 0)
    assert position.after("d2xd4").outcome() == 0
    engine.think([position], PARAMS | {"categories": [4.0] * 300}, Limits(depth=1))
    engine.memory["pv"][0, 0] = NO_MOVE
    assert search(engine.memory, position.black, position.white, 0, PLY, 0, 1, CUT) > -FORCED


def test_a_careful_null_move_overlooks_fewer_losses_in_one(games):
    def sees_the_loss(engine, position):
        engine.think([position], PARAMS, Limits(depth=1))
        own, enemy = signed(position[position.turn]), signed(position[1 - position.turn])
        return search(engine.memory, own, enemy, 0, 3 * PLY, -5001, -5000, CUT) < -FORCED

    engines = Engine(off=["null_move"]), Engine(careful_pruning=True), Engine()
    without, careful, usual = (sum(sees_the_loss(e, game[-2]) for game in games) for e in engines)
    assert without >= careful > usual


def test_careful_multi_cut_saves_more_nodes(games):
    def nodes(engine):
        return sum(engine.think([game[10]], PARAMS, Limits(depth=8)).nodes for game in games)

    assert nodes(Engine(["null_move"], careful_pruning=True)) < nodes(Engine(["null_move"]))


@pytest.mark.parametrize("off", [[], FORWARD_PRUNING])
def test_it_seeks_repetition_when_behind_and_avoids_it_when_ahead(off, games):
    engine, limits = Engine(off), Limits(depth=4)
    seen = set()
    for position in games[0] + games[1]:
        free = engine.think([position], PARAMS, limits)
        move = free.pv[0]
        if "x" in move or not 60 < abs(free.score) < 1000:
            continue
        if free.score < 0:
            move = next(m for m in position.moves() if "x" not in m and m != move)
        # A past in which the position after the move has stood twice.
        past = [position.after(move), START, START, START] * 2
        result = engine.think([*past[:-1], position], PARAMS, limits)
        repeats = result.pv[0] == move
        assert result.score == 0 if repeats else result.score >= 0
        assert engine.think([*past[4:-1], position], PARAMS, limits) == free
        seen.add((free.score > 0, repeats))
    assert seen >= {(True, False), (False, True)}


def test_it_sees_repetition_and_the_move_cap_in_a_view(engine):
    board = Board((["b1-b3", "a2-c2", "b3-b1", "c2-a2"] * 2)[:-1])
    gloomy = PARAMS | {"tempo": 500}
    result = engine.think(positions_in(board.view(1)), gloomy, Limits(depth=1))
    assert (result.pv, result.score) == (["c2-a2"], 0)
    assert engine.think([START], gloomy, Limits(depth=3), moves_left=3).score == 0
    assert engine.think([START], gloomy, Limits(depth=3), moves_left=4).score != 0


def test_a_search_keeps_its_limit_and_leaves_nothing_behind(engine, games):
    position, limits = games[0][9], Limits(nodes=5000)
    first = Engine().think([position], PARAMS, limits)
    engine.think([position], PARAMS | {"quads": 90, "traits": [-1.0] * 18}, Limits(nodes=50_000))
    assert engine.think([position], PARAMS, limits) == first
    assert first.nodes == 5000
    for move in first.pv:
        assert move in position.moves()
        position = position.after(move)


def test_the_least_budget_still_gives_a_move(engine):
    for limits in (Limits(nodes=1), Limits(seconds=1e-6), Limits(seconds=0.02)):
        assert engine.think([START], PARAMS, limits).pv[0] in START.moves()
    passing = Position(0x81, 0xC342, 0)
    assert engine.think([passing], PARAMS, Limits(depth=3)).pv[0] == "pass"


def test_a_new_process_runs_from_the_warm_cache(engine):
    script = """if True:
        from bots.mia.engine import *
        print(Engine().think([START], starting_values(), Limits(depth=6)))
        assert search.stats.cache_hits and not search.stats.cache_misses
    """
    environment = os.environ | {"ARENA_CACHE": str(cache_dir())}
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=True
    )
    assert done.stdout.strip() == str(engine.think([START], PARAMS, Limits(depth=6)))
    assert "compiling" not in done.stderr
