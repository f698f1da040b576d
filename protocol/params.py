"""The parameters that a bot declares, and the check of values against them."""

import math
from collections.abc import Mapping
from typing import Any

from msgspec import Struct

from protocol.errors import ArenaError, suggest

Params = dict[str, Any]
"""Values by name: a number each, or a list of numbers for a vector parameter."""


class Param(Struct, frozen=True, omit_defaults=True):
    """A number that the arena may set anew for each game. A list default makes it a vector."""

    default: int | float | list[int | float]
    low: float
    high: float
    integer: bool = False
    log: bool = False
    """Whether it is best searched on a logarithmic scale."""
    frozen: bool = False
    """Whether tuning leaves it alone unless asked."""

    def __post_init__(self) -> None:
        if not (math.isfinite(self.low) and math.isfinite(self.high)):
            raise ValueError(f"the range {self.low} to {self.high} must be finite")
        if self.low > self.high:
            raise ValueError(f"low {self.low:g} is above high {self.high:g}")
        if self.log and self.low <= 0:
            raise ValueError(f"a log-scale range must be positive, but low is {self.low:g}")
        try:
            self.check(self.default)
        except ValueError as error:
            raise ValueError(f"the default {error}") from None

    def check(self, value: object) -> int | float | list[int | float]:
        """Return the value as the bot should get it, or raise ValueError with the reason."""
        if not isinstance(self.default, list):
            return self._check_number(value)
        if not isinstance(value, list) or len(value) != len(self.default):
            raise ValueError(f"must be a list of {len(self.default)} numbers")
        return [self._check_number(item) for item in value]

    def _check_number(self, value: object) -> int | float:
        if not isinstance(value, int | float):
            raise ValueError(f"must be a number, not {value!r}")
        if not self.low <= value <= self.high:
            raise ValueError(f"must be from {self.low:g} to {self.high:g}, not {value}")
        if self.integer and value != int(value):
            raise ValueError(f"must be a whole number, not {value}")
        return int(value) if self.integer else float(value)


def check_params(bot: str, declared: Mapping[str, Param], values: Mapping[str, object]) -> Params:
    """Return the given values, each checked against its declaration."""
    checked: Params = {}
    for name, value in values.items():
        if name not in declared:
            raise ArenaError(f"{bot} has no parameter {name!r}. {suggest(name, declared)}")
        try:
            checked[name] = declared[name].check(value)
        except ValueError as error:
            raise ArenaError(f"{bot}: parameter {name!r} {error}.") from None
    return checked


def defaults(declared: Mapping[str, Param]) -> Params:
    """Return every parameter's default."""
    return {name: param.check(param.default) for name, param in declared.items()}
