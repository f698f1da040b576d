"""RPROP's rule for step sizes, which the tuner and the trainers share."""

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]


def irprop(
    gradient: Vector,
    previous: Vector,
    size: Vector,
    *,
    grow: float,
    shrink: float,
    min_size: float,
    max_size: float,
) -> tuple[Vector, Vector]:
    """Return the directions and sizes of the next move of iRprop⁻ (Igel and Hüsken, 2000).

    The move is their product. ``previous`` and ``size`` are what the last call returned.
    """
    direction = np.sign(gradient)
    agreement = direction * previous
    factor = np.select([agreement > 0, agreement < 0], [grow, shrink], 1.0)
    # After a reversal, rest for one step so that it is not punished twice.
    return np.where(agreement < 0, 0.0, direction), np.clip(size * factor, min_size, max_size)
