"""The tuned values that come with the built-in players."""

import tomllib
from collections.abc import Mapping

from arena.files.reading import shipped_path
from protocol.params import Param, Params


def shipped_values(package: str, file: str) -> Params:
    """Return the values in one of a package's parameter files."""
    return dict(tomllib.loads(shipped_path(package, file).read_text("utf-8"))["params"])


def with_defaults(declared: Mapping[str, Param], values: Params) -> dict[str, Param]:
    """Return the declarations, with other defaults for those that have a value."""
    return {
        name: param.with_default(values[name]) if name in values else param
        for name, param in declared.items()
    }
