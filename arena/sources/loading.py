"""Running a bot's file as Python would, but for its ``if __name__ == "__main__"`` block."""

import importlib.util
import pkgutil
import sys
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType

from arena import packages
from arena.sources.class_choice import choose_class
from arena.sources.imports import BotFile, find, read_source
from protocol.bot import Bot

MAIN_NAMES = ("__main__", "__mp_main__", "__bot__")
"""What a bot's saved pickles may call its file."""


def load_class(path: Path, wanted: str | None) -> type[Bot]:
    """Run a file as this process's main module, and return its bot."""
    file = BotFile(path, Path.cwd())
    name = _module_name(file)
    _set_import_path(file)
    sys.argv[:] = [str(path)]
    bot: type[Bot] = choose_class(_run(file, name), Bot, path.name, wanted)
    return bot


def _module_name(file: BotFile) -> str:
    """Return a name under which other processes can import the file, as pickles and numba do."""
    stem = file.path.stem
    if "." in stem or file.path.suffix != ".py":
        return "__mp_main__"
    if file.package:
        return f"{file.package}.{stem}"
    return "__mp_main__" if _is_installed(stem, file.roots[0]) else stem


def _set_import_path(file: BotFile) -> None:
    """Put the bot's folder first, unless it would only hide installed modules that are needed."""
    first, *others = file.roots
    hiding = any(_is_installed(name, first) for name in _modules_in(first))
    ours = any((root / name).exists() for root in file.roots for name in packages.OURS)
    # Reading all that the bot imports takes time, and is needed only if names clash.
    own = _names_to_take_over(file) if hiding or ours or file.package else {}
    sys.path.insert(len(sys.path) if hiding and first not in own.values() else 0, str(first))
    sys.path += map(str, others)
    for name, root in own.items():
        packages.pin(name, str(root))
        for loaded in [each for each in sys.modules if each.partition(".")[0] == name]:
            if loaded == name or find(loaded, root).whole:
                del sys.modules[loaded]  # Those of our modules that use it have it already.


def _modules_in(folder: Path) -> set[str]:
    return {module.name for module in pkgutil.iter_modules([str(folder)])} - {"__main__"}


def _names_to_take_over(file: BotFile) -> dict[str, Path]:
    """Return the installed names by which the bot means its own modules, each with its folder."""
    own = {file.package.partition(".")[0]: file.roots[0]} if file.package else {}
    for name, uses in file.uses().items():
        # A folder that Python would not search gives way to what is installed, unless it is ours.
        for root in file.roots if name in packages.OURS else file.roots[:1]:
            if _provides(root, name, uses) and not _arena_needs(name, uses):
                own.setdefault(name, root)
    return {name: root for name, root in own.items() if _is_installed(name, root)}


def _provides(root: Path, name: str, uses: set[str]) -> bool:
    """Return whether a folder's module has all that the bot takes from its name."""
    if any(use.partition(".")[0] == name for use in read_source(root / f"{name}.py").uses):
        return False  # A chess.py that imports chess means the installed one.
    return all(find(use, root).whole for use in uses - {name} or uses)


def _arena_needs(name: str, uses: set[str]) -> bool:
    """Return whether the bot can only mean a module that ``import arena`` has brought in.

    Under plain Python a neighbour such as ``random.py`` would have broken that import.
    """
    loaded = list(sys.modules)  # In the order in which they were completed.
    if name in packages.OURS or name not in loaded[: loaded.index("arena")]:
        return name == "arena"
    return all(hasattr(sys.modules[name], use.split(".")[1]) for use in uses if "." in use)


def _is_installed(name: str, root: Path) -> bool:
    """Return whether a top-level name already imports something from outside a folder."""
    if name in sys.modules:
        return True
    spec = importlib.util.find_spec(name) if name.isidentifier() else None
    return bool(spec and spec.origin and root not in Path(spec.origin).parents[:2])


def _run(file: BotFile, name: str) -> ModuleType:
    loader = SourceFileLoader(name, str(file.path))
    spec = importlib.util.spec_from_file_location(name, file.path, loader=loader)
    assert spec is not None
    module = importlib.util.module_from_spec(spec)
    if name in MAIN_NAMES:  # A pool's processes then run the file by its path.
        module.__spec__, module.__package__ = None, file.package or None
    sys.modules.update(dict.fromkeys(MAIN_NAMES, module))
    if file.package:
        package = importlib.import_module(file.package)
        if name in sys.modules and name not in MAIN_NAMES:  # Its package has imported it.
            sys.modules.update(dict.fromkeys(MAIN_NAMES, sys.modules[name]))
            return sys.modules[name]
        vars(package).setdefault(file.path.stem, module)
    sys.modules[name] = module
    # From the source, as a main module is: cached bytecode misses a quick edit of equal length.
    exec(compile(file.path.read_bytes(), file.path, "exec", dont_inherit=True), vars(module))
    return module
