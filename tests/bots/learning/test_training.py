import numpy as np
import pytest

from bots.learning import policy_file
from bots.learning.kernels.matrix import project
from bots.learning.training import make_trainer
from protocol.errors import ArenaError
from protocol.records import GameSpec

SKIRMISH = GameSpec("campaign", {"units": 3, "rounds": 3})
MATRIX = GameSpec("matrix", {"payoffs": np.random.default_rng(0).uniform(-1, 1, (12, 9)).tolist()})


def train(spec, algorithm, steps, seed=0, points=1):
    """Return the trainer, and its exploitability at even intervals."""
    trainer = make_trainer(spec.name, algorithm)
    trainer.points = points
    trainer.start(spec, steps, seed)
    return trainer, [measures["exploitability"] for _, measures in trainer.run() if measures]


@pytest.mark.parametrize(
    ("spec", "algorithm", "steps", "most"),
    [
        (GameSpec("leduc"), "exact", None, 1e-9),
        (GameSpec("leduc"), "cfr+", 500, 0.001),
        (MATRIX, "cfr+", 2000, 0.001),
        (GameSpec("leduc"), "smooth-uct", 1_000_000, 0.2),
        (GameSpec("kuhn"), "smooth-uct", 500_000, 0.02),
        (GameSpec("kuhn"), "nfsp:hidden=32,policy_alpha=0.05", 300_000, 0.15),
        (GameSpec("pennies"), "lagging-anchor", None, 1e-9),
        (GameSpec("pennies"), "anticipatory", None, 1e-9),
        (MATRIX, "lagging-anchor", 20_000, 1e-9),
        (MATRIX, "lagging-anchor:save=player", 20_000, 1e-9),
        (MATRIX, "anticipatory", 20_000, 1e-9),
        (GameSpec("kuhn"), "lagging-anchor", 100_000, 0.03),
        (GameSpec("kuhn"), "lagging-anchor:sampling=truncated,entropy=0.2", 100_000, 0.12),
        (SKIRMISH, "lagging-anchor:inputs=rich,hidden=16", 30_000, 0.12),
        (SKIRMISH, "lagging-anchor:sampling=canonical,inputs=rich", 10_000, 0.15),
        (SKIRMISH, "lagging-anchor:inputs=rich,save=evaluator", 5000, 0.06),
        (SKIRMISH, "minimax-td:inputs=rich", 5000, 0.03),
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_it_nears_equilibrium_and_the_saved_file_plays_as_measured(
    spec, algorithm, steps, most, tmp_path
):
    trainer, [exploitability] = train(spec, algorithm, steps)
    assert exploitability < most
    policy_file.save(tmp_path / "p.json", spec, trainer.policy())
    _, decide = policy_file.load(tmp_path / "p.json")
    played = trainer.tree.measure(trainer.tree.tabulate(decide))
    assert played["exploitability"] == pytest.approx(exploitability, abs=1e-4)


def test_lagging_anchor_learns_to_bluff_in_von_neumanns_poker():
    trainer, _ = train(GameSpec("von-neumann"), "lagging-anchor", 400_000)
    assert trainer.measure()["geq"][0] > 0.085


@pytest.mark.parametrize("spec", [GameSpec("pennies"), MATRIX], ids=["pennies", "matrix"])
def test_plain_gradient_search_circles(spec):
    assert min(train(spec, "gradient", 20_000, points=50)[1]) > 0.02


def test_small_steps_of_gradient_search_keep_their_distance():
    """Dahl's Proposition 3."""
    trainer, _ = train(GameSpec("pennies"), "gradient:alpha=1e-5", 1)
    trainer.state[:] = start = [0.7, 0.3, 0.5, 0.5]
    trainer.advance(0, 100_000)
    assert np.linalg.norm(trainer.state - start) > 0.2
    assert np.linalg.norm(trainer.state - 0.5) == pytest.approx(0.08**0.5, rel=1e-3)


def test_plain_uct_stays_exploitable():
    assert train(GameSpec("leduc"), "uct", 1_000_000)[1][0] > 0.25


def test_projection_finds_the_nearest_distribution():
    for point in np.random.default_rng(0).normal(size=(50, 6)):
        projected = point.copy()
        project(projected)
        assert projected.min() >= 0 and projected.sum() == pytest.approx(1)
        # No corner of the simplex lies on the point's side of the projection.
        assert ((np.eye(6) - projected) @ (point - projected)).max() < 1e-12


@pytest.mark.parametrize("algorithm", ["smooth-uct", "nfsp", "lagging-anchor"])
def test_the_seed_decides_the_policy(algorithm):
    first, again, other = (train(GameSpec("kuhn"), algorithm, 2000, s)[0] for s in (1, 1, 2))
    assert first.policy() == again.policy() != other.policy()


def test_player_and_anchor_are_different_networks():
    anchor, player = (
        train(GameSpec("kuhn"), f"lagging-anchor:save={save}", 2000)[0]
        for save in ("anchor", "player")
    )
    assert (anchor.learned() == player.players.anchors).all()
    assert anchor.policy() != player.policy()


@pytest.mark.parametrize(
    ("game", "algorithm", "message"),
    [
        ("leduc", "cfr", r"Did you mean 'cfr\+'"),
        ("leduc", "minimax-td", "minimax-td cannot train leduc"),
        ("loa", "exact", "no solver or learner for loa"),
        ("holdem", "exact", "holdem is too large"),
        ("leduc", "smooth-uct:gama=1", "Did you mean 'gamma'"),
        ("leduc", "smooth-uct:c=nan", "cannot use c=nan. Expected `float` >= 0"),
        ("kuhn", "lagging-anchor:sampling=x", "Choose from: canonical, truncated"),
        ("kuhn", "lagging-anchor:save=players", "Did you mean 'player'"),
        ("kuhn", "lagging-anchor:save=evaluator", "no seat sees the whole state"),
        ("campaign", "lagging-anchor:save=evaluator,sampling=canonical", "sampling=truncated"),
        ("kuhn", "lagging-anchor:hidden=0", "cannot use hidden=0. Expected `int` >= 1"),
        ("kuhn", "lagging-anchor:inputs=rich", "kuhn has no inputs 'rich'"),
        ("pennies", "lagging-anchor:alpha=1,eta=1", "below 0.5"),
    ],
)
def test_mistakes_are_named(game, algorithm, message):
    with pytest.raises(ArenaError, match=message):
        train(GameSpec(game), algorithm, 1)
