"""Optimisers for noisy functions, and the client that feeds them matches.

``core`` is the ask/tell interface over ``space`` and ``methods``; none of these does any I/O. The
rest is ``tune``, from the outside in:

- ``cli`` and ``api`` are the command and the exported functions;
- ``start`` makes a ``plan``, and ``selection`` chooses the parameters;
- ``session`` starts the bots, and returns a ``result``, which has a ``report`` and a ``plot``;
- ``run`` iterates. ``deals`` gives each pair its deals, ``objective`` plays them, and ``assess``
  judges the result.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from protocol.params import Param

if TYPE_CHECKING:
    from tuner.api import Tuner, TuningResult, tune, tune_async

__all__ = ["Param", "Tuner", "TuningResult", "tune", "tune_async"]


def __getattr__(name: str) -> object:
    # Listing the commands imports this package, and should not wait for numpy.
    if name not in __all__:
        raise AttributeError(f"module 'tuner' has no attribute {name!r}")
    return getattr(import_module("tuner.api"), name)
