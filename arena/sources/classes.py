"""Sending a class from the user's script or notebook to the process in which it plays.

A pickle passes only between the user's own processes: never over the protocol, or into a store.
"""

import functools
import hashlib
import io
import linecache
import marshal
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib.machinery import PathFinder
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, Self

import cloudpickle
from msgspec import Struct

from arena.packages import users_folders
from arena.sources.imports import is_authors
from protocol.errors import ArenaError


class PickledClass(Struct):
    """A class with its constructor's arguments, and what its author's process knew of it."""

    data: bytes
    digest: str
    """The same for the same code and values, in any process."""
    import_path: list[str]
    lines: dict[str, list[str]]
    """The scripts and notebook cells that define it, for tracebacks."""
    modules: list[str]
    """The author's modules that it needs by name, and that its process imports."""
    script: str | None
    """The author's main module, which the processes of a pool run."""


def pickle_class(factory: "functools.partial[Any]") -> PickledClass:
    """Return a class in a form that another process can load, or say why it has none."""
    try:
        with _Pickler(data := io.BytesIO()) as pickler:
            pickler.dump(factory)
            pickler.dump(dict(pickler.main))
            digest = _digest(factory)
    except Exception as error:
        raise ArenaError(
            f"{factory.func.__name__} cannot be sent to the process in which it would play: "
            f"{error}. Create such objects in its __init__, or put the class in a file."
        ) from None
    import_path = [str(Path(entry).absolute()) for entry in sys.path]
    script = getattr(sys.modules["__main__"], "__file__", None) if pickler.main else None
    modules = sorted(pickler.imported)
    return PickledClass(data.getvalue(), digest, import_path, pickler.lines, modules, script)


def unpickle_class(pickled: PickledClass) -> "functools.partial[Any]":
    """Load a class, with imports and tracebacks as they were in its author's process."""
    sys.path[:] = dict.fromkeys([*pickled.import_path, *sys.path])
    for name, lines in pickled.lines.items():
        linecache.cache[name] = (sum(map(len, lines)), None, lines, name)
    unpickler = pickle.Unpickler(io.BytesIO(pickled.data))
    factory: functools.partial[Any] = unpickler.load()
    if names := unpickler.load():  # Pools and pickles look them up in the main module.
        main = sys.modules["__main__"] = sys.modules["__mp_main__"] = ModuleType("__main__")
        vars(main).update(names, __file__=pickled.script)
    return factory


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Adds what cloudpickle would miss, and notes where the code came from."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.lines: dict[str, list[str]] = {}
        self.main: dict[str, object] = {}
        self.imported: set[str] = set()
        self._by_value: set[ModuleType] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for module in self._by_value:
            with suppress(ValueError):  # Another thread has done it.
                cloudpickle.unregister_pickle_by_value(module)

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, ModuleType):
            self._note_module(obj)
        elif isinstance(obj, type | FunctionType | functools._lru_cache_wrapper):
            self._note_definition(obj)
        if isinstance(obj, functools.cached_property):
            return functools.cached_property, (obj.func,), {"attrname": obj.attrname}
        if isinstance(obj, functools._lru_cache_wrapper) and not _is_importable(obj):
            return _cached, (obj.__wrapped__, obj.cache_parameters())
        if isinstance(obj, CodeType):  # cloudpickle would drop the file's name.
            self.lines[obj.co_filename] = linecache.getlines(obj.co_filename)
            return marshal.loads, (marshal.dumps(obj),)
        return super().reducer_override(obj)

    def _note_definition(self, obj: Any) -> None:
        name: str = obj.__qualname__
        if (module := sys.modules.get(obj.__module__)) is None or "<locals>" in name:
            return
        if obj.__module__ != "__main__":
            self._note_module(module)
        elif vars(module).get(name) is obj:
            self.main[name] = obj

    def _note_module(self, module: ModuleType) -> None:
        """Send a module's code along if its name would not find it, as with a file of tests."""
        file = vars(module).get("__file__")
        if not file or not is_authors(Path(file)) or sys.modules.get(module.__name__) is not module:
            return
        if _is_found_by_name(module.__name__, file):
            self.imported.add(file)
        elif module.__name__ not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(module)
            self._by_value.add(module)


def _is_found_by_name(name: str, file: str) -> bool:
    top = name.partition(".")[0]
    specs = (finder.find_spec(top, None) for finder in sys.meta_path if _is_lasting(finder))
    if (spec := next(filter(None, specs), None)) is None:
        return False
    places = [spec.origin, *(spec.submodule_search_locations or ()), *users_folders(top)]
    return any(Path(file).is_relative_to(place) for place in places if place)


def _is_lasting(finder: object) -> bool:
    """Return whether a new process has this finder too: Python's, or an editable install's."""
    return finder is PathFinder or "editable" in repr(finder).lower()


def _is_importable(function: Any) -> bool:
    by_value = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
    return function.__module__ not in by_value and "<locals>" not in function.__qualname__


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
