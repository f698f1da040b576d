"""The rules of the source that import-linter cannot state."""

import ast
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
