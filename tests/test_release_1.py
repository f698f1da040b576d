"""The flags, JSON and interrupted runs of the first release. Never regenerate these fixtures."""

import json
import shutil
import sqlite3
from contextlib import closing
from importlib.metadata import entry_points

import click
import pytest

from tests.support import FIXTURES, holds

RELEASE = FIXTURES / "release-1"
RECORDED_IN = "/tmp/recorded"
"""The working folder that the stored recipes name."""


def recorded(name):
    return json.loads((RELEASE / name).read_text()).items()


@pytest.fixture
def work(tmp_path):
    shutil.copytree(RELEASE / "work", tmp_path, dirs_exist_ok=True)
    return tmp_path


@pytest.mark.parametrize(
    ("name", "flags"), recorded("flags.json"), ids=lambda x: x if isinstance(x, str) else ""
)
def test_a_command_keeps_its_flags(name, flags):
    params = entry_points(group="arena.commands")[name].load().params
    arguments = [each for each in params if isinstance(each, click.Argument)]
    now = {f"argument {number}": each for number, each in enumerate(arguments, start=1)}
    for option in set(params) - set(arguments):
        now |= dict.fromkeys(option.opts + option.secondary_opts, option)
    assert not [flag for flag, each in now.items() if each.required and flag not in flags]
    for flag, was in flags.items():
        param = now[flag]
        assert (0 if getattr(param, "is_flag", False) else param.nargs) == was["values"], flag
        assert param.required <= was["required"], flag
        assert param.multiple >= was["repeats"], flag
        if "variable" in was:
            assert param.envvar == was["variable"], flag
        for choice in was.get("choices", ()):
            assert param.type.convert(choice, param, None) == choice


@pytest.mark.parametrize(
    ("command", "expected"), recorded("printed.json"), ids=lambda x: x if isinstance(x, str) else ""
)
def test_a_command_keeps_its_json(cli, work, command, expected):
    # That release took out the luck of the board alone, and tuned with rspsa by default.
    command = command.replace("--luck-adjust", "--luck-adjust --luck-terms board")
    command = command.replace("tune kuhn", "tune --optimizer rspsa kuhn")
    printed = json.loads(cli(*command.split()).stdout)
    for match in expected.get("matches", ()):
        match["id"] = "*"  # Matches that start together take their ids in any order.
    assert holds(printed, expected)


def fields(value):
    """Return the nested names and types of JSON, without its figures."""
    if isinstance(value, dict):
        return {key: fields(each) for key, each in value.items()}
    if isinstance(value, list):
        return [fields(each) for each in value[:1]]
    return "*" if value == "*" else type(value)


def test_the_default_optimiser_prints_every_released_field(cli, work):
    command, expected = next(each for each in recorded("printed.json") if "tune " in each[0])
    assert holds(fields(json.loads(cli(*command.split()).stdout)), fields(expected))


@pytest.mark.parametrize(
    ("command", "expected"), recorded("resumed.json"), ids=["match", "tuning", "tournament"]
)
def test_an_interrupted_run_resumes_to_its_result(cli, work, private_store, command, expected):
    shutil.copy(RELEASE / "interrupted.db", private_store)
    with closing(sqlite3.connect(private_store)) as store, store:
        store.execute("UPDATE plans SET recipe = replace(recipe, ?, ?)", (RECORDED_IN, str(work)))
    printed = json.loads(cli(*command.split()).stdout)
    assert holds(printed, expected)
    with closing(sqlite3.connect(private_store)) as store:
        (runs,) = store.execute("SELECT count(*) FROM runs").fetchone()
    assert runs == (9 if "matches" in expected else 7), "stored matches were played again"
