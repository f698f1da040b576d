"""The rules of the source that import-linter cannot state."""

import ast
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("protocol", "arena", "bots", "tuner", "tui")
COMMAND_LAYER = ("arena/cli/", "bots/cli/", "tuner/cli.py", "tui/cli.py", "tui/commands/")
BOT_PROCESSES = (
    "arena/processes/sandbox/enter.py",
    "arena/processes/python_bot.py",
    "protocol/faults.py",
    "protocol/loop.py",
)
"""These run only in a bot's own process, where standard error is its log."""
MOST_FILES = 22
"""In one folder, beside its ``__init__.py``."""
PRINTERS = {"print", "pprint", "print_exc", "print_exception"}


def printing_lines(source):
    """Return the lines that print or use click, outside a script's ``__main__`` block."""
    body = [
        statement
        for statement in ast.parse(source).body
        if not ast.unparse(statement).startswith("if __name__ == '__main__'")
    ]
    nodes = [node for statement in body for node in ast.walk(statement)]
    return sorted({node.lineno for node in nodes if prints(node)})


def prints(node):
    match node:
        case ast.Name(id=name) | ast.Attribute(value=ast.Name(id="traceback"), attr=name):
            return name in PRINTERS
        case ast.Attribute(value=ast.Attribute(attr="stdout" | "stderr", value=ast.Name(id="sys"))):
            return node.attr in ("write", "writelines", "buffer")
        case ast.Import(names=names):
            return any(each.name.partition(".")[0] == "click" for each in names)
        case ast.ImportFrom(module=module):
            return (module or "").partition(".")[0] == "click"
    return False


def circle_in(imports):
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_no_files_import_each_other():
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)  # It counts typing and late imports.
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert circle_in(imports) is None
    assert circle_in(imports | {"protocol.errors": {"protocol.client"}})


def imported_packages(path):
    nodes = list(ast.walk(ast.parse(path.read_bytes())))
    names = [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [each.name for node in nodes if isinstance(node, ast.Import) for each in node.names]
    return {name.partition(".")[0] for name in names}


def test_no_test_imports_a_benchmark():
    tests = [path for path in (ROOT / "tests").rglob("*.py") if "fixtures" not in path.parts]
    assert [path for path in tests if "benchmarks" in imported_packages(path)] == []
    assert "benchmarks" in imported_packages(ROOT / "benchmarks/fastchess.py")


def test_no_folder_is_crowded():
    files = [path for top in (*PACKAGES, "benchmarks") for path in (ROOT / top).rglob("*.py")]
    sizes = Counter(path.parent for path in files if path.name != "__init__.py")
    assert {folder: size for folder, size in sizes.items() if size > MOST_FILES} == {}


def test_only_the_command_layer_prints_or_uses_click():
    found = {
        name: lines
        for package in PACKAGES
        for path in (ROOT / package).rglob("*.py")
        if not (name := path.relative_to(ROOT).as_posix()).startswith(COMMAND_LAYER + BOT_PROCESSES)
        and (lines := printing_lines(path.read_text(encoding="utf-8")))
    }
    assert not found


@pytest.mark.parametrize(
    "line",
    ["print(1)", "sys.stderr.write('')", "import click", "from click import echo", "f(print)"],
)
def test_each_way_of_printing_is_seen(line):
    assert printing_lines(f"def f():\n    {line}") == [2]
