"""Sorting the keys after a bot's colon into its constructor's options and its parameters."""

from collections.abc import Collection, Mapping

from protocol.errors import ArenaError, suggest
from protocol.params import Param, Params, check_params


def constructor_options(options: Mapping[str, str], known: Collection[str]) -> dict[str, str]:
    """Return those of a bot's keys that its constructor takes."""
    return {key: value for key, value in options.items() if key.replace("-", "_") in known}


def check_keys(
    label: str, options: Mapping[str, str], known: Collection[str], declared: Collection[str]
) -> None:
    """Refuse a key that is not one of the constructor's, a declared parameter, or ``params``."""
    allowed = {*constructor_options(options, known), *declared, "params"}
    for key in options:
        if key not in allowed:
            hint = suggest(key, [*known, *declared])
            raise ArenaError(f"{label} has no parameter {key!r}. {hint}")


def changed_defaults(
    label: str, declared: Mapping[str, Param], options: Mapping[str, str], known: Collection[str]
) -> dict[str, Param]:
    """Check a bot's keys, and return the declarations whose defaults they replace."""
    check_keys(label, options, known, declared)
    values = param_values(label, declared, options)
    return {name: declared[name].with_default(value) for name, value in values.items()}


def param_values(label: str, declared: Mapping[str, Param], options: Mapping[str, str]) -> Params:
    """Return the values that ``params=FILE`` gives, and over them those set by name."""
    values: Params = {}
    if "params" in options and "params" not in declared:
        from arena.formats.paramfile import read_values

        path = options["params"]
        values = check_params(f"{label} (from {path})", declared, read_values(path, declared))
    named = {key: declared[key].parse(value) for key, value in options.items() if key in declared}
    return values | check_params(label, declared, named)
