"""Explaining mistakes in what a bot declares about itself."""

import ast
import itertools
import linecache
from collections.abc import Collection, Mapping
from contextlib import suppress
from numbers import Integral
from pathlib import Path
from types import FrameType
from typing import Any

from protocol.bot import Bot
from protocol.errors import ArenaError, printable
from protocol.faults import authors_frames
from protocol.params import Param

ATTRIBUTES: dict[str, tuple[Any, str]] = {
    "params": (Mapping, "a dict of Params"),
    "games": (Collection, "a list of the games that it plays"),
    "batch": (Integral, "the number of turns that it takes at once"),
    "tables": (Integral | None, "the number of games that it plays at once"),
}


def check_declarations(bot: Bot, label: str) -> None:
    """Refuse a bot that uses one of the attributes of ``Bot`` for something else."""
    for name, (kind, meaning) in ATTRIBUTES.items():
        if not isinstance(value := getattr(bot, name), kind):
            raise ArenaError(
                f"{label}: the arena reads {type(bot).__name__}.{name} as {meaning}, but it is "
                f"{printable(repr(value), 40)}. If it is your own, give it another name."
            )
    for name, param in bot.params.items():
        if not isinstance(param, Param):
            rest = {bool: "", str: ", choices=[...]"}.get(type(param), ", low=..., high=...")
            raise ArenaError(f"{label}: declare {name!r} as Param({param!r}{rest}).")


def explain_declaration(error: Exception) -> str | None:
    """Return a sentence for an error that a call of ``Param`` raised, and None for any other.

    A ``Param`` does not know its own name, so that is read from the source.
    """
    if not (calls := authors_frames(error)) or not isinstance(error, ValueError | TypeError):
        return None
    frame, code = calls[-1].tb_frame, calls[-1].tb_frame.f_code
    position = next(itertools.islice(code.co_positions(), calls[-1].tb_lasti // 2, None))
    try:
        nodes = list(ast.walk(ast.parse("".join(linecache.getlines(code.co_filename)))))
    except SyntaxError:
        return None
    for node in nodes:
        match node:
            case ast.Call(ast.Name("Param") | ast.Attribute(_, "Param")):
                if (node.end_lineno, node.end_col_offset) == (position[1], position[3]):
                    what = _parameter(node, nodes, frame) + _owner(node, nodes)
                    place = f"{Path(code.co_filename).name}, line {node.lineno}"
                    return f"{place}: {what}: {str(error).rstrip('.')}."
    return None


def _parameter(call: ast.Call, nodes: list[ast.AST], frame: FrameType) -> str:
    for node in nodes:
        match node:
            case ast.Dict(keys, values) if call in values:
                key = keys[values.index(call)]
            case ast.DictComp(key, value) | ast.Assign([ast.Subscript(_, key)], value):
                key = key if value is call else None
            case ast.keyword(str(name), value) if value is call:
                key = ast.Constant(name, lineno=1, col_offset=0)
            case _:
                continue
        if key is not None:
            with suppress(Exception):  # The key may be computed, as in f"weight{i}".
                expression = compile(ast.Expression(key), "<key>", "eval")
                return f"parameter {eval(expression, frame.f_globals, frame.f_locals)!r}"
    return "a parameter"


def _owner(call: ast.Call, nodes: list[ast.AST]) -> str:
    owners = [n.name for n in nodes if isinstance(n, ast.ClassDef) and call in ast.walk(n)]
    return f" of {owners[-1]}" if owners else ""
