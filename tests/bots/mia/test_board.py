from arena.games.loa import rules
from bots.mia.bits import signed
from bots.mia.board import move_name, set_up
from bots.mia.categories import CATEGORIES, costs_from_counts
from bots.mia.count import categorise, count_moves
from bots.mia.memory import new_memory
from tests.bots.mia.perft import perft

PASSING = rules.Position(0x81, 0xC342, rules.BLACK)


def pieces(position):
    return signed(position[position.turn]), signed(position[1 - position.turn])


def kernel_perft(memory, position, depth):
    set_up(memory, *pieces(position))
    return perft(memory, *pieces(position), 0, depth)


def plain_perft(position, depth):
    if not depth:
        return 1
    moves = position.moves() if position.outcome() is None else ()
    return sum(plain_perft(position.after(move), depth - 1) for move in moves)


def test_perft():
    counts = [kernel_perft(new_memory(), rules.START, depth) for depth in range(1, 6)]
    assert counts == [36, 1_244, 44_952, 1_563_208, 55_963_132]


def test_perft_sees_passes_and_ends(random_positions):
    memory = new_memory()
    sparse = sorted(random_positions, key=lambda p: (p.black | p.white).bit_count())
    for position in (PASSING, *sparse[:120:6]):
        assert kernel_perft(memory, position, 3) == plain_perft(position, 3)


def test_moves_are_those_of_the_rules(random_positions):
    memory = new_memory()
    for position in (PASSING, *random_positions):
        found = categorise(memory, *pieces(position))
        names = [move_name(move, position) for move in memory["moves"][0, :found].tolist()]
        assert sorted(names) == sorted(position.moves())


def test_counting_names_each_move_and_charges_likely_ones_less():
    played, available = count_moves(["b1-d3", "b1-d3 h2-f2", "c1xa3"], skip=0)
    assert {CATEGORIES[index]: played[index] for index in played.nonzero()[0]} == {
        "quiet-edge-inner-in2": 2,
        "quiet-edge-outer-level": 1,
        "capture-edge-edge-level": 1,
    }
    assert available.sum() == 3 * 36 + len(rules.START.after("b1-d3").moves())
    costs = costs_from_counts([250_000, 62_500, 0, 0], [10**6, 10**6, 10**6, 0])
    assert costs.round(2).tolist() == [1, 2, 4, 1.63]
