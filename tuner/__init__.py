"""Optimisers for noisy functions, and the client that feeds them matches.

``core`` is the ask/tell interface over ``space`` and ``methods``; none of these does any I/O. The
rest is ``arena tune``, from the outside in:

- ``cli`` makes a ``plan``, and ``selection`` chooses the parameters;
- ``session`` starts the bots, and at the end calls ``report`` and ``plot``;
- ``run`` iterates, and stores ``records``. ``deals`` gives each pair its deals, ``objective`` plays
  them, and ``assess`` judges the result.
"""

from typing import TYPE_CHECKING

from protocol.params import Param

if TYPE_CHECKING:
    from tuner.core import Tuner

__all__ = ["Param", "Tuner"]


def __getattr__(name: str) -> "type[Tuner]":
    # Listing the commands imports this package, and should not wait for numpy.
    if name != "Tuner":
        raise AttributeError(f"module 'tuner' has no attribute {name!r}")
    from tuner.core import Tuner

    return Tuner
