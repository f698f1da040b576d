"""The parameters that a bot declares, and the check of values against them."""

import math
import sys
from collections.abc import Mapping
from typing import Any, Self

from msgspec import Struct, field
from msgspec.structs import force_setattr, replace

from protocol.errors import ArenaError, printable, suggest

Params = dict[str, Any]
"""Values by name: a number, a list of numbers for a vector, or one of a parameter's choices."""
Choice = bool | int | float | str
Value = Choice | list[int | float]
SWITCHES = {"on": True, "yes": True, "true": True, "off": False, "no": False, "false": False}


def _not_given() -> float:
    return math.nan


class Param(Struct, frozen=True, omit_defaults=True):
    """A value that the arena may set anew for each game.

    It is a number from low to high, a vector of such numbers, a switch, or one of some choices.
    """

    default: Value
    low: float = field(default_factory=_not_given)
    high: float = field(default_factory=_not_given)
    integer: bool = False
    log: bool = False
    """Whether it is best searched on a logarithmic scale."""
    frozen: bool = False
    """Whether tuning leaves it alone unless asked."""
    choices: list[Choice] | None = None
    """A switch has False and True. With choices, ``low`` and ``high`` become their indices."""
    by_name: bool = False
    """Whether a frozen one must be asked for by its whole name: no pattern matches it."""
    label: str | None = None
    """Its program's own name for it, if that is harder to type. Files may give either."""

    def __post_init__(self) -> None:
        self._set(**{name: _plain(getattr(self, name)) for name in self.__struct_fields__})
        self._set(integer=bool(self.integer), log=bool(self.log), frozen=bool(self.frozen))
        if self.choices is None and isinstance(self.default, bool):
            self._set(choices=[False, True])
        if self.choices is None:
            self._settle_range()
        else:
            self._settle_choices(self.choices)
        try:
            checked = self.check(self.default)
        except ValueError as error:
            raise ValueError(f"the default {error}") from None
        if self.choices or isinstance(checked, list):
            self._set(default=checked)

    def check(self, value: object) -> Value:
        """Return the value as the bot should get it, or raise ValueError with the reason."""
        if self.choices:
            if (value := _plain(value)) not in self.choices:
                allowed = "true or false" if self.is_switch else f"one of {self.choices}"
                raise ValueError(f"must be {allowed}, not {printable(repr(value), 60)}")
            return self.choices[self.choices.index(value)]
        if not isinstance(self.default, list):
            return self._check_number(value)
        value = value if isinstance(value, list) else _plain(value)
        if not isinstance(value, list) or len(value) != len(self.default):
            raise ValueError(f"must be a list of {len(self.default)} numbers")
        return [self._check_number(item) for item in value]

    def parse(self, text: str) -> object:
        """Return what a typed text means, a vector being ``[1 2 3]``. It is yet to be checked."""
        alike = [x for x in self.choices or () if isinstance(x, str) and x.lower() == text.lower()]
        if alike:
            return alike[0] if len(alike) == 1 else text
        try:
            if text.startswith("["):
                return [float(item) for item in text.strip("[]").replace(",", " ").split()]
            return float(SWITCHES.get(text.lower(), text))
        except ValueError:
            return text

    def with_default(self, value: object) -> Self:
        """Return the same declaration with another default, which is checked."""
        return replace(self, default=self.check(value))

    @property
    def is_switch(self) -> bool:
        return bool(self.choices) and all(isinstance(x, bool) for x in self.choices or ())

    def _settle_range(self) -> None:
        if isinstance(self.default, str):
            raise ValueError(f"a word needs its choices, as in choices=[{self.default!r}, ...]")
        self._set(low=_bound("low", self.low), high=_bound("high", self.high))
        if math.isnan(self.low) or math.isnan(self.high):
            raise ValueError("a number needs its range, as in low=0, high=1")
        if not (math.isfinite(self.low) and math.isfinite(self.high)):
            raise ValueError(f"the range {self.low} to {self.high} must be finite")
        if self.low > self.high:
            raise ValueError(f"low {self.low:g} is above high {self.high:g}")
        if self.log and self.low <= 0:
            raise ValueError(f"a log-scale range must be positive, but low is {self.low:g}")

    def _settle_choices(self, choices: list[Choice]) -> None:
        if not (isinstance(choices, list) and choices and all(map(_is_choice, choices))):
            raise ValueError(f"choices must be a list of words or numbers, not {choices!r}")
        if len(set(choices)) < len(choices):
            raise ValueError(f"the choices {choices} must all differ")
        last = len(choices) - 1
        ends = ((_bound("low", self.low), 0), (_bound("high", self.high), last))
        if self.log or any(given != end and not math.isnan(given) for given, end in ends):
            raise ValueError("a switch or a choice takes no low, high or log")
        self._set(low=0, high=last, integer=True)

    def _check_number(self, value: object) -> int | float:
        value = value if isinstance(value, int | float) else _plain(value)
        if not isinstance(value, int | float):
            raise ValueError(f"must be a number, not {printable(repr(value), 60)}")
        if not self.low <= value <= self.high:
            raise ValueError(f"must be from {self.low:g} to {self.high:g}, not {value}")
        if self.integer and value != int(value):
            raise ValueError(f"must be a whole number, not {value}")
        return int(value) if self.integer else float(value)

    def _set(self, **fields: object) -> None:
        for name, value in fields.items():
            force_setattr(self, name, value)


def _plain(value: Any) -> Any:
    """Return numpy's numbers as Python's own, and an array, a tuple or a range as a list."""
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    if not hasattr(value, "tolist"):
        return value
    if str(getattr(value, "dtype", "")) in ("float16", "float32"):
        value = value.astype(str).astype(float)  # So 0.1 stays 0.1, and within a range up to 0.1.
    return value.tolist()


def _bound(name: str, value: object) -> float:
    """Return an end of a range. A vector has one range, which may be given for each element."""
    if isinstance(value, list) and value:
        if any(item != value[0] for item in value[1:]):
            raise ValueError(
                f"a vector has one {name} for all its numbers. Declare numbers with different "
                "ranges as parameters of their own"
            )
        value = value[0]
    if not isinstance(value, int | float):
        raise ValueError(f"{name} must be a number, not {value!r}")
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        raise ValueError(f"{printable(str(value), 20)} is too large")
    return int(value) if isinstance(value, bool) else value


def _is_choice(value: object) -> bool:
    return isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))


def constant(value: Value) -> Param:
    """Declare a parameter whose range nobody has given, or raise ValueError with the reason."""
    if isinstance(value, bool | str):
        return Param(value, frozen=True, choices=[value] if isinstance(value, str) else None)
    numbers = value if isinstance(value, list) else [value]
    whole = all(isinstance(number, int) or float(number).is_integer() for number in numbers)
    return Param(value, min(numbers, default=0), max(numbers, default=0), whole, frozen=True)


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
