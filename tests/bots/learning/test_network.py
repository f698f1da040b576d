import numpy as np
import pytest
from scipy.special import expit

from bots.learning.network import Shape, add_gradient, evaluate, forward, random_weights, sigmoid


def plain(shape, weights, inputs):
    first, second = np.split(weights, [(shape.inputs + 1) * shape.hidden])
    hidden = np.append(inputs, 1) @ first.reshape(-1, shape.hidden)
    hidden = np.maximum(hidden, 0) if shape.rectified else expit(hidden)
    return second.reshape(shape.outputs, -1) @ np.append(hidden, 1)


@pytest.mark.parametrize("rectified", [False, True])
def test_outputs_and_gradient_match_plain_numpy(rectified):
    shape, rng = Shape(4, 37, 3, rectified), np.random.default_rng(0)
    weights, inputs = 3 * random_weights(shape, rng), np.array([0.5, 0.0, -2.0, 1.0])
    assert evaluate(shape, weights, inputs[None])[0] == pytest.approx(plain(shape, weights, inputs))

    hidden, factors, gradient = np.zeros(37), np.array([1.0, 0.0, -2.0]), np.zeros(shape.size)
    forward(shape, weights, inputs, hidden, np.zeros(3))
    add_gradient(shape, weights, inputs, hidden, factors, gradient, np.zeros(37))
    slopes = [
        factors @ (plain(shape, weights + h, inputs) - plain(shape, weights - h, inputs)) / 2e-6
        for h in 1e-6 * np.eye(shape.size)
    ]
    assert gradient == pytest.approx(slopes, abs=1e-6)

    stepped = weights.copy()
    add_gradient(shape, stepped, inputs, hidden, factors, stepped, np.zeros(37))
    assert stepped == pytest.approx(weights + gradient)


def test_sigmoid_is_the_logistic_function():
    points = [*np.linspace(-50, 50, 2001), -1e300, 1e300]
    assert [sigmoid(x) for x in points] == pytest.approx(expit(points), abs=1e-14)
