from random import Random

import pytest

from arena.games.base import Game, State
from arena.stats.explaining import differences
from arena.stats.explaining.differences import Differences
from protocol.records import GameRecord, SetRecord


class Pick(State):
    def __init__(self):
        self.to_act, self.actions = (0,), []

    def legal(self, seat):
        return ["left", "right"]

    def view(self, seat):
        return {}

    def push(self, *actions):
        self.actions += actions
        self.to_act = ()


class Fork(Game):
    def start(self, deal, players):
        return Pick()


def counted(sets, seed, cost):
    """The first bot goes left where the other goes right, at a cost that depends on the size."""
    rng, found = Random(seed), Differences(Fork(), 1.0)
    for number in range(sets):
        deal = {"size": rng.randint(1, 100), "colour": rng.choice("rgb")}
        paid = rng.gauss(-cost(deal["size"]), 1)
        left = GameRecord((0, 1), deal, ["left"], [paid, -paid])
        found.add(SetRecord(number, [left, GameRecord((1, 0), deal, ["right"], [0.0, 0.0])]))
    return found


def test_a_row_is_cut_where_a_number_decides_its_worth():
    found = counted(2000, 1, lambda size: size > 80)
    ((row, matters), *others), _ = found.finish()
    low, high = row.values["size"]
    assert matters and 70 < min(low, high) < 85 and not any(each for _, each in others)
    assert list(row.clauses(found.usual)) == ["size"]


def test_a_loss_of_varying_size_stays_one_row():
    assert len(counted(2000, 1, lambda size: 1 + size / 100).finish()[0]) == 1


def test_luck_seldom_matters():
    judged = [counted(100, seed, lambda size: 0).finish()[0] for seed in range(100)]
    assert sum(matters for rows in judged for _, matters in rows) <= 8


def test_later_sets_are_counted_without_being_kept(monkeypatch):
    ((whole, _),), _ = counted(500, 1, lambda size: 1).finish()
    monkeypatch.setattr(differences, "BATCH", 50)
    found = counted(500, 1, lambda size: 1)
    assert not found._batch
    ((row, _),), _ = found.finish()
    assert (row.share.sets, row.values, row.ways) == (500, whole.values, whole.ways)
    assert row.share.stderr(500, 1) == pytest.approx(whole.share.stderr(500, 1))
    assert row.share.stderr(500, 1) == pytest.approx(0.5 / 500**0.5, rel=0.15)
