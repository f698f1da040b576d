"""Sending a class from the user's script or notebook to the process in which it plays.

A pickle passes only between the user's own processes: never over the protocol, or into a store.
"""

import functools
import hashlib
import io
import linecache
import marshal
import os
import pickle
import sys
from collections.abc import Callable
from types import CodeType, FunctionType
from typing import Any

import cloudpickle
from msgspec import Struct

from protocol.errors import ArenaError


class PickledClass(Struct):
    """A class with its constructor's arguments, and what its author's process knew of it."""

    data: bytes
    digest: str
    """The same for the same code and values, in any process."""
    import_path: list[str]
    lines: dict[str, list[str]]
    """The scripts and notebook cells that define it, for tracebacks."""


def pickle_class(factory: "functools.partial[Any]") -> PickledClass:
    """Return a class in a form that another process can load, or say why it has none."""
    pickler = _Pickler(data := io.BytesIO())
    try:
        pickler.dump(factory)
        digest = _digest(factory)
    except Exception as error:
        raise ArenaError(
            f"{factory.func.__name__} cannot be sent to the process in which it would play: "
            f"{error}. Create such objects in its __init__, or put the class in a file."
        ) from None
    # An empty entry means the working folder, which may be another one for the bot.
    import_path = [str(entry) or os.getcwd() for entry in sys.path]  # noqa: PTH109
    return PickledClass(data.getvalue(), digest, import_path, pickler.lines)


def unpickle_class(pickled: PickledClass) -> "functools.partial[Any]":
    """Load a class, with imports and tracebacks as they were in its author's process."""
    sys.path[:] = dict.fromkeys([*pickled.import_path, *sys.path])
    for name, lines in pickled.lines.items():
        linecache.cache[name] = (sum(map(len, lines)), None, lines, name)
    factory: functools.partial[Any] = pickle.loads(pickled.data)
    return factory


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Adds the two caches of ``functools``, which cloudpickle cannot send, and notes the lines."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.lines: dict[str, list[str]] = {}

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, functools.cached_property):
            return functools.cached_property, (obj.func,), {"attrname": obj.attrname}
        if isinstance(obj, functools._lru_cache_wrapper) and not _is_importable(obj):
            return _cached, (obj.__wrapped__, obj.cache_parameters())
        if isinstance(obj, CodeType):  # cloudpickle would drop the file's name.
            self.lines[obj.co_filename] = linecache.getlines(obj.co_filename)
            return marshal.loads, (marshal.dumps(obj),)
        return super().reducer_override(obj)


def _is_importable(function: Any) -> bool:
    return function.__module__ != "__main__" and "<locals>" not in function.__qualname__


def _cached(function: Callable[..., Any], settings: dict[str, Any]) -> Any:
    return functools.lru_cache(**settings)(function)


class _StablePickler(_Pickler):
    """Leaves out what differs between processes: file names, random ids and the order of sets."""

    def persistent_id(self, obj: Any) -> Any:
        if type(obj) is str:  # Or it would matter which equal strings are one object.
            return obj.encode(errors="backslashreplace")
        if type(obj) in (set, frozenset):
            return sorted(map(_digest, obj))
        return None

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, CodeType):
            return tuple, ([obj.co_code, obj.co_names, obj.co_varnames, list(obj.co_consts)],)
        if type(obj).__module__.startswith("numba.") and hasattr(obj, "py_func"):
            return tuple, ([obj.py_func],)
        reduced = super().reducer_override(obj)
        if reduced is NotImplemented or len(reduced) < 3:
            return reduced
        if isinstance(obj, type):
            members = {key: value for key, value in reduced[2][0].items() if key not in _NOISE}
            return tuple, ([obj.__qualname__, obj.__bases__],), members
        if isinstance(obj, FunctionType):
            members = {key: value for key, value in reduced[2][1].items() if key not in _NOISE}
            return tuple, ([obj.__code__],), members
        return reduced


_NOISE = ("_cloudpickle_submodules", "_abc_impl", "__slotnames__", "__firstlineno__")


def _digest(value: object) -> str:
    _StablePickler(data := io.BytesIO()).dump(value)
    return hashlib.sha256(data.getbuffer()).hexdigest()
