"""Optimisers for noisy functions, and the client that feeds them matches."""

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
