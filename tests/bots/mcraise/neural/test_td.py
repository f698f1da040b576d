import numpy as np
import pytest

from bots.learning.network import evaluate
from bots.learning.training import make_trainer
from bots.mcraise.neural.networks import EVALUATOR, AfterState, after_states
from bots.mcraise.neural.td import Episode, EpisodeStep, td_errors
from protocol.records import GameSpec

OMAHA = GameSpec("omaha8", {})


def step(cost, value, best=None):
    """A step whose after-state has the value V, so that Q = V − D."""
    return EpisodeStep(
        AfterState([], cost, 0.0), value - cost, value - cost if best is None else best
    )


def trained(text, hands, seed=1):
    trainer = make_trainer("omaha8", text)
    trainer.start(OMAHA, hands, seed)
    trainer.advance(0, hands)
    return trainer


def test_td_errors_are_the_lambda_returns_of_the_forward_view():
    episode = Episode([step(1, 3), step(2, 5), step(2, 9)], winnings=10)
    one, two, whole = -2 + 5, -2 - 2 + 9, -2 - 2 + 10
    first = 0.1 * one + 0.1 * 0.9 * two + 0.9**2 * whole - 3
    assert list(td_errors(episode, 0.9))[-1] == pytest.approx(first)
    assert list(td_errors(episode, 1.0)) == [10 - 9, 8 - 5, 6 - 3]
    assert list(td_errors(episode, 0.0)) == [10 - 9, 7 - 5, 3 - 3]


def test_an_exploring_move_is_not_held_against_the_moves_before_it():
    blunder = step(2, 0, best=4)
    assert list(td_errors(Episode([step(1, 4), blunder], winnings=0), 0.9)) == [0, 0]


def test_an_episodes_costs_and_winnings_add_up_to_its_payoff():
    trainer, hands = trained("td:explore=0.5", 2), []
    play = trainer.dealer.play
    trainer.dealer.play = lambda *given: hands.append(play(*given)) or hands[-1]
    for seat, blind in [(0, 1), (1, 0.5)] * 30:
        episode = trainer.episode(trainer.dealer.deal(), seat)
        costs = sum(step.state.cost for step in episode.steps)
        assert episode.winnings - costs - blind == pytest.approx(hands[-1].payoffs[seat])


def test_the_supervised_start_gives_mcraises_values_on_new_hands():
    trainer = make_trainer("omaha8", "supervised-td")
    trainer.start(OMAHA, 2, 1)
    misses = [
        state.value(evaluate(EVALUATOR, trainer.average, np.array([state.inputs]))[0, 0])
        / state.pot
        - situation.share
        for situation in trainer.examiner.self_play(40)
        for state in after_states(situation).values()
    ]
    assert np.abs(misses).mean() < 0.01


def test_td_learns_that_a_larger_share_is_worth_more():
    weights = trained("td:batch=40", 1600).average
    rows = np.zeros((2, 12))
    rows[:, 0] = -3, 3
    weak, strong = evaluate(EVALUATOR, weights, rows)[:, 0]
    assert strong - weak > 1
