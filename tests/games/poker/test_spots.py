from random import Random

from arena.games.poker import spots
from arena.games.poker.betting import Betting
from arena.games.poker.variants import Holdem


def size(spot):
    return 1 + sum(map(size, spot.after.values()))


def test_a_full_tree_is_begun_again_and_hands_in_progress_go_on(monkeypatch):
    monkeypatch.setattr(spots, "KEPT_SPOTS", 50)
    tree, rng = spots.Spots(Holdem.stakes, 6), Random(1)
    for _ in range(100):
        spot, plain = tree.first, Betting(Holdem.stakes, 6)
        while spot.to_act:
            assert (spot.to_act, spot.legal) == ((plain.actor,), plain.choices())
            plain.bet(action := rng.choice(spot.legal))
            spot = spot.after.get(action) or tree.grow(spot, action)
            assert vars(spot.betting) == vars(plain)
        assert size(tree.first) <= 50
