"""Compiling kernels with numba, cached under a hash of the sources that they depend on.

numba's own cache overlooks an edit to a callee or constant in another file, and lives beside
the source, which may be read-only. Importing this module imports numba.
"""

import hashlib
import re
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.registry import cpu_target
from numpy.typing import NDArray

from arena.cache import building, cache_dir
from arena.files.writing import replacing

F = TypeVar("F", bound=Callable[..., Any])
IMPORT = re.compile(r"^(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", re.MULTILINE)
_decorating = threading.Lock()
"""numba takes the cache's place from a global setting, and two threads may import kernels."""


def kernel_with(**options: Any) -> Callable[[F], F]:
    """Return a decorator like ``kernel`` that passes further options to ``numba.njit``."""

    def decorate(function: F) -> F:
        settings = {"cache": True, "nogil": True, "error_model": "numpy"} | options
        with _decorating:
            previous = numba.config.CACHE_DIR
            numba.config.CACHE_DIR = str(kernel_dir(function.__module__))
            try:
                return cast(F, numba.njit(**settings)(function))
            finally:
                numba.config.CACHE_DIR = previous

    return decorate


def kernel(function: F) -> F:
    """Compile a function on its first call, or load it from the cache."""
    return kernel_with()(function)


def leaf(function: F) -> F:
    """Compile a hot function that creates no array, so that it need not count references."""
    return kernel_with(_nrt=False)(function)


def inlined(function: F) -> F:
    """Compile a small leaf that is always merged into its callers."""
    return kernel_with(_nrt=False, forceinline=True)(function)


@contextmanager
def compiling(label: str, module: str) -> Iterator[None]:
    """Wrap the first calls of a module's kernels, so that one process compiles, and says so."""
    marker = kernel_dir(module) / re.sub(r"\W+", "-", f"{label} {_numba_key(module)}")
    if marker.exists():
        yield
        return
    with building(marker, f"compiling {label}"):
        yield
        marker.touch()


def cached_array(module: str, name: str, build: Callable[[], NDArray[Any]]) -> NDArray[Any]:
    """Return a table that is built once, and again whenever the module's sources change."""
    path = kernel_dir(module) / f"{name}.npy"
    try:
        return cast(NDArray[Any], np.load(path))
    except (OSError, ValueError, EOFError):
        if path.exists():
            path.unlink(missing_ok=True)
    with building(path, None):
        if not path.exists():
            with replacing(path) as scratch:
                np.save(scratch, build())
    return cast(NDArray[Any], np.load(path))


@cache
def kernel_dir(module: str) -> Path:
    """Return the cache folder for a module as it, and all it imports of the project, now reads."""
    texts = [(name, text) for name, (_, text) in sorted(_sources(module).items())]
    digest = _digest(texts, numba.__version__, sys.version_info[:2])
    return cache_dir() / "kernels" / f"{module}-{digest}"


@cache
def _numba_key(module: str) -> str:
    """Hash what else makes numba compile anew: the processor, and each file's place and date."""
    files = sorted(path.absolute() for path, _ in _sources(module).values())
    processor = cpu_target.target_context.codegen().magic_tuple()
    return _digest(processor, [(str(path), path.stat().st_mtime) for path in files])


@cache
def _sources(module: str) -> dict[str, tuple[Path, str]]:
    """Return the file and text of a module, and of all that it imports of the project."""
    packages = {module.partition(".")[0], "arena"}
    sources: dict[str, tuple[Path, str]] = {}
    pending = [module]
    while pending:
        name = pending.pop()
        file = getattr(sys.modules.get(name), "__file__", None)
        if file and name not in sources and name != __name__ and name.partition(".")[0] in packages:
            text = Path(file).read_text(encoding="utf-8")
            sources[name] = Path(file), text
            for origin, names, plain in IMPORT.findall(text):
                pending += [origin or plain, *(f"{origin}.{n}" for n in re.findall(r"\w+", names))]
    return sources


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
