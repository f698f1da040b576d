"""Each feature against a slow version on sets of squares."""

from itertools import product

import pytest
from numba import njit

from arena.games.loa.rules import squares
from bots.mia.bits import euler_number, signed
from bots.mia.board import set_up
from bots.mia.evaluation import evaluate
from bots.mia.memory import new_memory
from bots.mia.weights import FEATURES

QUADRANT = [[-80, -25, -20, -20], [-25, 10, 10, 10], [-20, 10, 25, 25], [-20, 10, 25, 50]]


def cells(pieces):
    return {divmod(square, 8) for square in squares(pieces)}


def distance(one, other):
    return max(abs(one[0] - other[0]), abs(one[1] - other[1]))


def centre(own):
    return tuple(int(sum(values) / len(own) + 0.5) for values in zip(*own))


def mobility(position):
    total = 0
    for move in set(position.moves()) - {"pass"}:
        edges = set(move[3:]) & set("ah18")
        total += (2 if "x" in move else 1) / (4 if edges & set(move[:2]) else 2 if edges else 1)
    return total


def walls(own, enemy):
    total = 0
    for cell, axis in product(enemy, (0, 1)):
        if cell[axis] in (0, 7):
            inward = 1 if cell[axis] == 0 else 6
            total += max(0, sum(distance(cell, c) == 1 and c[axis] == inward for c in own) - 1)
    return total


def features(position):
    own, enemy = cells(position[position.turn]), cells(position[1 - position.turn])
    middle = centre(own)
    surplus = sum(distance(c, middle) for c in own) - sum([0, *[1] * 8, 2, 2, 2][: len(own)])
    near = {c for c in own if distance(c, middle) <= 2}
    blocks = [set(product((r, r + 1), (f, f + 1))) for r in range(7) for f in range(7)]
    ranks, files = zip(*own)
    return {
        "concentration": 1 / (1 + surplus / len(own)),
        "mobility": mobility(position),
        "quads": sum(len(block & near) >= 3 for block in blocks),
        "centralisation": sum(QUADRANT[min(r, 7 - r)][min(f, 7 - f)] for r, f in own) / len(own),
        "uniformity": -(max(ranks) - min(ranks) + 1) * (max(files) - min(files) + 1),
        "connectedness": sum(distance(a, b) == 1 for a in own for b in own) / len(own),
        "walls": walls(own, enemy),
        "centre_of_mass": int(distance(middle, (3.5, 3.5))),
    }


def test_each_feature_is_as_described(random_positions):
    memory = new_memory()
    varied = set()
    for position in random_positions[::7]:
        own, enemy = signed(position[position.turn]), signed(position[1 - position.turn])
        ours, theirs = features(position), features(position._replace(turn=1 - position.turn))
        set_up(memory, own, enemy)
        for name in FEATURES:
            lead = 1 if name == "tempo" else ours[name] - theirs[name]
            for each in FEATURES:
                memory[each] = 50 * (each == name)
            memory["shaped"] = 0
            assert evaluate(memory, own, enemy, 0) == pytest.approx(50 * lead, abs=1.001), name
            if abs(50 * lead) > 5:
                varied.add(name)
    assert varied == set(FEATURES)


def test_euler_number_is_units_less_holes():
    euler = njit(lambda pieces: euler_number(pieces))
    shapes = {0x0303: 1, 0x0301: 1, 0x0181: 2, 0x020502: 0, 0x070707: 1, 0x070507: 0, 0x55: 4}
    assert {pieces: euler(pieces) for pieces in shapes} == shapes
