"""The parameters of a program that cannot declare its own."""

from collections.abc import Mapping
from typing import Any

from arena.formats.paramfile import read_values
from protocol.errors import ArenaError, printable
from protocol.params import Param, constant


def given_parameters(declared: Mapping[str, Param], options: Mapping[str, str]) -> dict[str, Param]:
    """Return those that the user declares, and any other that is given a value."""
    file = options.get("params")
    named = {key: _from_text(text) for key, text in options.items() if key != "params"}
    params = dict(declared)
    for name, value in ((read_values(file) if file else {}) | named).items():
        try:
            params[name] = params[name].with_default(value) if name in params else constant(value)
        except (ValueError, TypeError) as error:
            raise ArenaError(f"{name!r} cannot be {printable(str(value), 60)}: {error}.") from None
    return params


def _from_text(text: str) -> Any:
    """Read a switch, a number or a vector, as for any bot. Anything else stays text."""
    switch = {"true": True, "false": False}.get(text.lower())
    return Param(0, 0, 0).parse(text) if switch is None else switch
