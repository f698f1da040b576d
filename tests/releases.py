"""What the release tests share. Like them, it uses only commands and documented names."""

import json
import shutil
import sqlite3
from contextlib import closing
from importlib.metadata import entry_points

import click
import pytest

from tests.support import FIXTURES, holds

CHANGED_FIGURES = {
    1: {
        "--luck-adjust": "It takes out more than the luck of the board.",
        "resume 2 ": "The new optimiser goes on from the old one's values.",
        "match holdem caller raiser random --games 60": "A verdict keeps risk for extensions.",
    },
    2: {
        "tune ": "rspsa and rspsa-fit are one new optimiser.",
        "resume interrupted rspsa": "The new optimiser goes on from the old one's values.",
        "program.py tuned": "The optimiser is new.",
        "program.py peak": "The optimiser is new.",
        "resume interrupted board-luck": "Its further sets take out all the luck.",
        "--game kuhn --games 20 --format knockout": "Payoffs are rated against the whole field.",
        "export --format phh": "The same TOML has a line for each item of a list.",
    },
}
"""For the last release that printed the old figures: a fragment of a command, and the reason.

Such a command still runs as written, and must print the same fields with the same types. A stored
run's commands are named as in ``resume interrupted mia``, and a program's results as in
``program.py tuned``.
"""

NARROW_VERDICT = (
    "Rookie:bluff=0.3 is stronger than random, with 95% confidence.",
    "Too close to call between Rookie:bluff=0.3 and random: more games may tell. An interval "
    "shows a lead, but not by enough for a verdict.",
)
"""As it was and as it is: a first verdict takes slightly more evidence. Its figures stay."""

REMOVED_FLAGS = {"--luck-terms"}
"""CHANGELOG.md gives the upgrade step for each."""

REMOVED_NOTE = "Legs were not isolated for the built-in bots, which remember no cards."
REMOVED_WARNINGS = ("The bots did not all meet the same opponents", "Seats rotate, but not into")
ADVICE = {"no_effect", "at_bounds"}
"""Lists that other figures may leave empty."""

RECORDED_IN = "/tmp/recorded"
"""The working folder that the stored runs name."""


class Release:
    """The fixtures that one release recorded."""

    def __init__(self, number):
        self.number, self.folder = number, FIXTURES / f"release-{number}"

    def read(self, name):
        return json.loads((self.folder / name).read_text())

    def each(self, name, arguments, quick=("",)):
        """Run a test once for each key and value of a file."""
        return for_each(self.read(name), arguments, quick)

    def copy_work(self, work):
        shutil.copytree(self.folder / "work", work, dirs_exist_ok=True)
        return work

    def copy_store(self, name, path, work):
        """Copy a store as if its runs had begun in ``work``, before the arena first opens it."""
        shutil.copy(self.folder / name, path)
        with closing(sqlite3.connect(path)) as store, store:
            move = RECORDED_IN, str(work)
            store.execute("UPDATE plans SET recipe = replace(recipe, ?, ?)", move)
            store.execute("UPDATE runs SET state = replace(state, ?, ?)", move)

    def check(self, command, printed, expected):
        """Compare JSON with what the release printed, as far as ``CHANGED_FIGURES`` allows."""
        is_new = not command.startswith("results") and isinstance(expected, dict)
        if is_new and "notes" in expected:
            expected = expected | {"notes": [x for x in expected["notes"] if x != REMOVED_NOTE]}
        if is_new and "warnings" in expected:
            kept = [x for x in expected["warnings"] if not x.startswith(REMOVED_WARNINGS)]
            expected = expected | {"warnings": kept}
        expected = json.loads(json.dumps(expected).replace(*NARROW_VERDICT))
        changes = (each for last, each in CHANGED_FIGURES.items() if last >= self.number)
        if any(fragment in command for each in changes for fragment in each):
            printed, expected = fields(printed), fields(expected)
        elif not command.startswith(("results", "resume", "export")):
            expected = now_isolated(expected)
        assert holds(printed, expected), f"{command}\nprints  {printed}\nprinted {expected}"


def for_each(cases, arguments, quick):
    """Run a test for each item. It is a slow one unless its key starts with one of ``quick``."""
    assert all(any(key.startswith(each) for key in cases) for each in quick)
    params = [
        pytest.param(key, value, id=key, marks=() if key.startswith(quick) else pytest.mark.slow)
        for key, value in cases.items()
    ]
    return pytest.mark.parametrize(arguments, params)


def fields(value):
    """Return the nested names and types of JSON, without its figures."""
    if isinstance(value, dict):
        return {key: type(each) if key in ADVICE else fields(each) for key, each in value.items()}
    if isinstance(value, list):
        return [fields(each) for each in value[:1]]
    return "*" if value == "*" else type(value)


def now_isolated(expected):
    """A new match is isolated by default. A stored one keeps what it began with."""
    text = json.dumps(expected).replace('"isolated": false', '"isolated": true')
    return json.loads(text)


def any_match_ids(expected):
    """A tournament's matches that start together take their ids in any order."""
    if "matches" not in expected:
        return expected
    return expected | {"matches": [match | {"id": "*"} for match in expected["matches"]]}


def command_named(name):
    return entry_points(group="arena.commands")[name].load()


def check_flags(name, flags):
    params = command_named(name).params
    arguments = [each for each in params if isinstance(each, click.Argument)]
    now = {f"argument {number}": each for number, each in enumerate(arguments, start=1)}
    for option in set(params) - set(arguments):
        now |= dict.fromkeys(option.opts + option.secondary_opts, option)
    assert not [flag for flag, each in now.items() if each.required and flag not in flags]
    for flag, was in flags.items():
        if flag in REMOVED_FLAGS:
            continue
        param = now[flag]
        assert (0 if getattr(param, "is_flag", False) else param.nargs) == was["values"], flag
        assert param.required <= was["required"], flag
        assert param.multiple >= was["repeats"], flag
        if "variable" in was:
            assert param.envvar == was["variable"], flag
        for choice in was.get("choices", ()):
            assert param.type.convert(choice, param, None) == choice
