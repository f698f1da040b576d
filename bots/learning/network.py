"""A feed-forward network with one hidden layer, over a flat vector of weights.

The vector holds a row of ``hidden`` weights for each input and then one of biases; after those,
for each output, its ``hidden`` weights and its bias. Outputs are linear: the caller applies
``sigmoid`` or ``softmax``. All arrays are contiguous float64.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.kernels.jit import kernel_with, leaf

Vector = NDArray[np.float64]
SATURATED = 36.0
# Sums may be reordered, which lets them use vector instructions.
vectorised = kernel_with(_nrt=False, fastmath={"reassoc", "contract", "nsz"})


class Shape(NamedTuple):
    """A network's layer sizes. Hidden units are logistic, or else rectified linear."""

    inputs: int
    hidden: int
    outputs: int
    rectified: bool = False

    @property
    def size(self) -> int:
        """The number of weights."""
        return (self.inputs + 1) * self.hidden + (self.hidden + 1) * self.outputs


def random_weights(shape: Shape, rng: np.random.Generator) -> Vector:
    """Draw weights uniformly, each layer's within ±1/√(its inputs)."""
    weights = rng.uniform(-1, 1, shape.size)
    split = (shape.inputs + 1) * shape.hidden
    weights[:split] /= math.sqrt(shape.inputs)
    weights[split:] /= math.sqrt(shape.hidden)
    return weights


@kernel_with(_nrt=False, forceinline=True, fastmath={"contract"})
def sigmoid(x: float) -> float:
    """Return the logistic function of x, to within 10⁻¹⁴.

    A call to exp would keep loops from using vector instructions. So eˣ is the 16th power of
    (even + odd) / (even − odd), the [5/5] Padé approximant at x / 16.
    """
    y = (SATURATED if x > SATURATED else -SATURATED if x < -SATURATED else x) / 16
    square = y * y
    even = 1.0 + square * (1 / 9 + square * (1 / 1008))
    odd = y * (1 / 2 + square * (1 / 72 + square * (1 / 30240)))
    above, below = even + odd, even - odd
    for _ in range(4):
        above, below = above * above, below * below
    return above / (above + below)


@leaf
def softmax(values: Vector) -> None:
    """Turn values into probabilities in place. A value of −∞ gets none."""
    top = -math.inf
    for value in values:
        top = max(top, value)
    total = 0.0
    for i in range(len(values)):
        values[i] = math.exp(values[i] - top)
        total += values[i]
    for i in range(len(values)):
        values[i] /= total


@vectorised
def forward(shape: Shape, weights: Vector, inputs: Vector, hidden: Vector, outputs: Vector) -> None:
    """Fill ``hidden`` and ``outputs``. An input of zero costs nothing."""
    width = shape.hidden
    biases = weights[shape.inputs * width :]
    for j in range(width):
        hidden[j] = biases[j]
    for i in range(shape.inputs):
        x = inputs[i]
        if x != 0.0:
            row = weights[i * width :]
            for j in range(width):
                hidden[j] += x * row[j]
    if shape.rectified:
        for j in range(width):
            hidden[j] = hidden[j] if hidden[j] > 0.0 else 0.0
    else:
        for j in range(width):
            hidden[j] = sigmoid(hidden[j])
    for k in range(shape.outputs):
        row = weights[(shape.inputs + 1) * width + k * (width + 1) :]
        total = row[width]
        for j in range(width):
            total += hidden[j] * row[j]
        outputs[k] = total


@vectorised
def add_gradient(
    shape: Shape,
    weights: Vector,
    inputs: Vector,
    hidden: Vector,
    factors: Vector,
    target: Vector,
    scratch: Vector,
) -> None:
    """Add to ``target`` the gradient of Σ factors[k] × outputs[k] with respect to the weights.

    ``hidden`` is what ``forward`` left for these inputs, and ``scratch`` is as long. Passing the
    weights as the target takes a step of gradient ascent.
    """
    width = shape.hidden
    for j in range(width):
        scratch[j] = 0.0
    for k in range(shape.outputs):
        factor = factors[k]
        if factor != 0.0:
            start = (shape.inputs + 1) * width + k * (width + 1)
            row, changed = weights[start:], target[start:]
            for j in range(width):
                scratch[j] += factor * row[j]
            for j in range(width):
                changed[j] += factor * hidden[j]
            changed[width] += factor
    if shape.rectified:
        for j in range(width):
            scratch[j] = scratch[j] if hidden[j] > 0.0 else 0.0
    else:
        for j in range(width):
            scratch[j] *= hidden[j] * (1.0 - hidden[j])
    for i in range(shape.inputs + 1):
        x = inputs[i] if i < shape.inputs else 1.0
        if x != 0.0:
            changed = target[i * width :]
            for j in range(width):
                changed[j] += x * scratch[j]


def evaluate(shape: Shape, weights: Vector, rows: Vector) -> Vector:
    """Return a row of outputs for each row of inputs."""
    outputs = np.empty((len(rows), shape.outputs))
    _forward_rows(shape, weights, rows, np.empty(shape.hidden), outputs)
    return outputs


@leaf
def _forward_rows(
    shape: Shape, weights: Vector, rows: Vector, hidden: Vector, outputs: Vector
) -> None:
    for i in range(len(rows)):
        forward(shape, weights, rows[i], hidden, outputs[i])
