"""What a bot file imports from its author's folders, read from the source without running it."""

import ast
import symtable
import sysconfig
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from importlib.machinery import all_suffixes
from os.path import isdir, isfile
from pathlib import Path

from arena.files.reading import listing
from arena.packages import HOME, OURS

# Unlike Path's methods, those of os.path never raise for a name that is too long or forbidden.
# ruff: noqa: PTH112, PTH113
IMPORT_CALLS = ("import_module", "__import__")


@lru_cache
def is_authors(path: Path) -> bool:
    """Return whether a file or folder is neither Python's, nor installed, nor the arena's."""
    elsewhere = [Path(sysconfig.get_path("stdlib")), *(Path(HOME, name) for name in OURS)]
    installed = {"site-packages", "dist-packages"} & set(path.parts)
    return not installed and not any(map(path.is_relative_to, elsewhere))


class Source:
    """One Python file. If it cannot be read, it has no imports: running it will say why."""

    def __init__(self, path: Path, content: bytes) -> None:
        self.path = path
        try:
            with warnings.catch_warnings(action="ignore"):
                self.nodes = list(ast.walk(ast.parse(content)))
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            self.nodes = []

    @cached_property
    def uses(self) -> set[str]:
        """The dotted names that it takes from other modules. Relative ones begin with dots.

        ``a.*`` stands for ``from a import *``, and ``a.?`` for a module chosen as it runs.
        """
        uses: set[str] = set()
        aliases: dict[str, str] = {}
        for node in self.nodes:
            match node:
                case ast.Import(names):
                    uses |= {each.name for each in names}
                    aliases |= {each.asname or each.name: each.name for each in names}
                case ast.ImportFrom(module, names, level):
                    origin = "." * level + (f"{module}." if module else "")
                    uses |= {origin + each.name for each in names}
                case ast.Call(ast.Name(name) | ast.Attribute(_, name), [argument, *_]):
                    uses |= {_chosen_module(argument)} if name in IMPORT_CALLS else set()
                case ast.Name("__package__"):
                    uses.add(".*")
        for node in self.nodes:
            match node:
                case ast.Attribute(ast.Name(name), attribute) if name in aliases:
                    uses.add(f"{aliases[name]}.{attribute}")
        return uses

    @cached_property
    def file_names(self) -> list[Path]:
        """Its strings that could name a file below a folder, less those that it opens to write."""
        texts = {node.value for node in self.nodes if isinstance(node, ast.Constant)}
        for node in self.nodes:
            match node:
                case ast.Call(ast.Name("open"), [ast.Constant(name), ast.Constant(str(mode)), *_]):
                    texts -= {name} if set(mode) & set("wax") else set()
        names = map(Path, sorted(text for text in texts if isinstance(text, str)))
        plain = (name for name in names if name.parts and not name.anchor)
        return [name for name in plain if not any(x.startswith((".", "__")) for x in name.parts)]

    def defines(self, name: str) -> bool:
        """Return whether the module may have an attribute of this name."""
        return name.startswith("__") or self._names is None or name in self._names

    @cached_property
    def _names(self) -> set[str] | None:
        """The names that it binds, or None if the source does not tell."""
        try:
            symbols = symtable.symtable(ast.unparse(self.nodes[0]), "", "exec").get_symbols()
        except (IndexError, SyntaxError, RecursionError):
            return None
        names = {each.get_name() for each in symbols if each.is_assigned() or each.is_imported()}
        is_open = "__getattr__" in names or any(use.endswith("*") for use in self.uses)
        return None if is_open else names

    def added_folders(self) -> list[Path]:
        """Return the folders that it may put on ``sys.path``: those above it, or that it names."""
        if "sys.path" not in self.uses:
            return []
        above = self.path.parents[:3]
        texts = {node.value for node in self.nodes if isinstance(node, ast.Constant)}
        words = sorted(text for text in texts if isinstance(text, str) and text.strip("/"))
        tails = [tail for word in words for tail in (word, word.lstrip("/"))]
        named = (base / tail for tail in tails for base in above)
        return [
            folder.resolve() for folder in (*above, *named) if isdir(folder) and is_authors(folder)
        ]


def read_source(path: Path) -> Source:
    try:
        is_source = path.suffix.lower() == ".py" and isfile(path)
        return _parsed(path, path.read_bytes() if is_source else b"\0")
    except OSError:
        return Source(path, b"\0")


_parsed = lru_cache(maxsize=1024)(Source)


def _chosen_module(argument: ast.expr) -> str:
    """Return the module that ``import_module`` is given, as far as the source tells."""
    match argument:
        case ast.Constant(str(name)):
            return name
        case ast.JoinedStr([ast.Constant(str(start)), *_]) | ast.BinOp(ast.Constant(str(start))):
            return start[: start.rfind(".") + 1] + "?"
    return "?"


@dataclass
class Found:
    """What a dotted name leads to in one folder."""

    files: list[Path]
    """The modules that importing it runs."""
    whole: bool
    """Whether they have all of the name."""


def find(dotted: str, folder: Path) -> Found:
    """Follow a dotted name down from a folder."""
    files: list[Path] = []
    parts = dotted.split(".")
    if parts[0] in OURS and _holds_the_arena(folder):
        return Found(files, whole=False)
    for depth, part in enumerate(parts, start=1):
        if part == "?":
            return Found([*files, *sorted(folder.glob("*.py"))], whole=True)
        if not part or Path(part).name != part:  # Not a module's name.
            return Found(files, whole=False)
        module = _module_file(folder / part / "__init__") or _module_file(folder / part)
        if not module and not isdir(folder / part):
            return Found(files, bool(files) and _has(files[-1], part))
        files += [module] if module else []
        if module and module.parent == folder:
            return Found(files, depth == len(parts) or _has(module, parts[depth]))
        folder /= part
    return Found(files, whole=bool(files))


def _holds_the_arena(folder: Path) -> bool:
    """It may be another copy than the one that runs, such as the checkout that was installed."""
    return isfile(folder / "arena" / "packages.py")


def _has(module: Path, name: str) -> bool:
    return name in ("*", "?") or read_source(module).defines(name)


class BotFile:
    """A bot's file, and the place that it has among its author's modules."""

    def __init__(self, path: Path, working_folder: Path) -> None:
        self.path = path
        top = path.parent
        while isfile(top / "__init__.py") and top != top.parent:
            top = top.parent
        root = self._root_that_imports_need(top)
        self.package = ".".join(path.parent.relative_to(root).parts) if root else ""
        """Set if it is written for ``python -m package.bot``, and not for ``python bot.py``."""
        around = [working_folder] if working_folder in path.parents else []
        self.roots = list(dict.fromkeys([root or path.parent, path.parent, top, *around]))
        """Where its imports are looked up. The first is the one that Python would put first."""

    def modules(self, other_roots: Sequence[Path] = ()) -> list[Path]:
        """Return the file, and each of its author's modules that it imports however indirectly."""
        files = dict.fromkeys([self.path])
        if self.package:
            files |= dict.fromkeys(find(self.package, self.roots[0]).files)
        roots, pending = [*self.roots, *other_roots], list(files)
        names_in = cache(_names_in)  # For this search only, since files come and go.
        while pending:
            source = read_source(pending.pop())
            roots += [folder for folder in source.added_folders() if folder not in roots]
            for file in self._imported_by(source, roots, names_in):
                if file not in files:
                    files[file] = None
                    pending.append(file)
        return list(files)

    def uses(self) -> dict[str, set[str]]:
        """Return what all its modules take from each top-level name."""
        uses: dict[str, set[str]] = {}
        for use in {use for file in self.modules() for use in read_source(file).uses}:
            if top := use.partition(".")[0]:
                uses.setdefault(top, set()).add(use)
        return uses

    def _imported_by(
        self, source: Source, roots: Sequence[Path], names_in: Callable[[Path], set[str]]
    ) -> Iterator[Path]:
        for use in sorted(source.uses):
            name = use.lstrip(".")
            if level := len(use) - len(name):
                folders = source.path.parents[level - 1 : level]
            elif name == "?":
                folders = roots[:1]
            else:  # There may be hundreds of roots, of which few have the name.
                top = name.partition(".")[0]
                folders = [root for root in roots if top == "?" or top in names_in(root)]
            found = (find(name, folder) for folder in folders)
            yield from next((each.files for each in found if each.whole), ())

    def _root_that_imports_need(self, top: Path) -> Path | None:
        """Return the folder above the bot's package, if the file imports from that package."""
        above = self.path.parents
        roots = []
        for use in read_source(self.path).uses:
            name = use.lstrip(".")
            if level := len(use) - len(name):
                roots += [top, *above[level : level + 1]]
            elif "." in name and not find(name, above[0]).whole:
                first = name.partition(".")[0]
                named = (folder.parent for folder in above if folder.name == first != "arena")
                roots += [root for root in named if find(name, root).whole][:1]
        return min(roots, key=lambda root: len(root.parts), default=None)


def _names_in(folder: Path) -> set[str]:
    """Return all that may be a module or package in a folder."""
    return {path.name.partition(".")[0] for path in listing(folder)}


def _module_file(stem: Path) -> Path | None:
    files = (stem.with_name(stem.name + suffix) for suffix in all_suffixes())
    return next(filter(isfile, files), None)
