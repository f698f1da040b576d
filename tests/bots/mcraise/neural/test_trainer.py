import numpy as np
import pytest
from click.testing import CliRunner

from arena.cli.main import main
from bots.learning.network import evaluate, random_weights
from bots.learning.policy_file import load
from bots.learning.training import make_trainer
from bots.mcraise.neural.episodes import Opponent
from bots.mcraise.neural.networks import EVALUATOR, POLICY, SCORE_PER_OUTPUT, policy_probabilities
from bots.mcraise.neural.trainer import summed_gradient
from protocol.errors import ArenaError
from protocol.records import GameSpec

OMAHA = GameSpec("omaha8", {})


def started(text, hands, seed=1, pool=()):
    trainer = make_trainer("omaha8", text)
    trainer.face(pool)
    trainer.start(OMAHA, hands, seed)
    return trainer


def trained(text, hands, **more):
    trainer = started(text, hands, **more)
    trainer.advance(0, hands)
    return trainer


@pytest.mark.parametrize("shape", [EVALUATOR, POLICY])
def test_the_gradient_agrees_with_finite_differences(shape):
    rng = np.random.default_rng(0)
    weights, rows = random_weights(shape, rng), rng.normal(size=(4, 12))
    factors = rng.random((4, shape.outputs))
    rises = [
        evaluate(shape, weights + nudge, rows) - evaluate(shape, weights, rows)
        for nudge in 1e-6 * np.eye(len(weights))
    ]
    expected = (np.array(rises) * factors).sum(axis=(1, 2)) / 1e-6
    assert summed_gradient(shape, weights, rows, factors) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("text", ["td:batch=10", "likelihood-ratio:batch=10"])
def test_a_run_depends_on_its_seed_and_not_on_strides_or_measuring(text):
    stepwise = started(text, 45, pool=["random", "mcraise"])
    assert [done for done, _ in stepwise.run()][-1] == 45
    assert stepwise.policy() == trained(text, 45, pool=["random", "mcraise"]).policy()
    assert stepwise.policy() != trained(text, 45, pool=["random", "mcraise"], seed=2).policy()


@pytest.mark.parametrize(
    "text", ["td:lam=1.5", "td:explore=-1", "td:batch=0", "likelihood-ratio:rate=2"]
)
def test_an_option_out_of_range_is_refused(text):
    with pytest.raises(ArenaError, match=text.partition(":")[2].partition("=")[0]):
        make_trainer("omaha8", text)


def test_the_pool_takes_the_deals_in_turn_with_its_own_options_and_parameters():
    dealer = started("td", 2, pool=["raiser", "mcraise:reads_board=on,bluff=0.3"]).dealer
    raiser, mcraise, again = (dealer.deal().opponent for _ in range(3))
    assert raiser is again and raiser.name == "raiser"
    assert mcraise.bot.reads_board and mcraise.params["bluff"] == 0.3


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("mcraise-nl", "does not play omaha8"),
        ("exec:true", "must be an installed bot"),
        ("mcraise:bluf=1", "no parameter 'bluf'"),
    ],
)
def test_an_opponent_that_cannot_serve_is_refused(text, complaint):
    with pytest.raises(ArenaError, match=complaint):
        Opponent.load(text, OMAHA)


def test_an_algorithm_that_plays_itself_refuses_an_opponent():
    with pytest.raises(ArenaError, match="takes no --opponent"):
        make_trainer("kuhn", "cfr+").face(["random"])


def test_the_recorded_command_keeps_the_pool_and_the_reading(tmp_path):
    words = "train omaha8 likelihood-ratio:reads_board=on,batch=8 --opponent raiser --steps 40"
    CliRunner().invoke(main, [*words.split(), "--out", str(tmp_path / "a")])
    stored, _ = load(tmp_path / "a")
    CliRunner().invoke(main, [*stored.command.split()[1:], "--out", str(tmp_path / "b")])
    assert (tmp_path / "a").read_text() == (tmp_path / "b").read_text()
    assert stored.policy.inputs == "mcraise-board-12"


def test_a_plays_slopes_are_those_of_the_log_likelihood_of_its_actions():
    trainer, decisions = started("likelihood-ratio", 4), []
    play = trainer.dealer.play

    def noting(deal, seat, choose):
        def noted(situation, legal):
            decisions.append((situation, legal, choose(situation, legal)))
            return decisions[-1][2]

        return play(deal, seat, noted)

    def log_likelihood(weights):
        return sum(np.log(policy_probabilities(weights, *seen)[act]) for *seen, act in decisions)

    trainer.dealer.play = noting
    for _ in range(3):
        trainer.credit(trainer.play(trainer.dealer.deal(), 1)._replace(payoff=3), baseline=2)
    gradient = SCORE_PER_OUTPUT * trainer.gradient(trainer.weights, trainer.rows, trainer.factors)
    nudge = 1e-7 * np.random.default_rng(0).normal(size=POLICY.size)
    rise = log_likelihood(trainer.weights + nudge) - log_likelihood(trainer.weights)
    assert gradient @ nudge == pytest.approx(rise, rel=1e-3)


def test_likelihood_ratios_learn_to_beat_a_caller():
    trainer = started("likelihood-ratio:batch=40", 1200, pool=["caller"])
    trainer.steps = 40_000  # For a longer exam.
    before = trainer.measure()["rough_gain"]
    trainer.advance(0, 1200)
    assert before < 0.1 < 0.4 < trainer.measure()["rough_gain"]
