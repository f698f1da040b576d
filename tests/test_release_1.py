"""The flags, JSON and interrupted runs of release 6fdccf7. Never regenerate these fixtures."""

import json
import shlex
import sqlite3
from contextlib import closing

import pytest

from tests.releases import Release, any_match_ids, check_flags

RELEASE = Release(1)


@pytest.fixture
def work(tmp_path):
    return RELEASE.copy_work(tmp_path)


@RELEASE.each("flags.json", ("name", "flags"))
def test_a_command_keeps_its_flags(name, flags):
    check_flags(name, flags)


@RELEASE.each("printed.json", ("command", "expected"), quick=("match kuhn",))
def test_a_command_keeps_its_json(cli, work, command, expected):
    RELEASE.check(command, json.loads(cli(*shlex.split(command)).stdout), any_match_ids(expected))


@RELEASE.each("resumed.json", ("command", "expected"), quick=("resume 1", "resume 2"))
def test_an_interrupted_run_resumes_to_its_result(cli, work, private_store, command, expected):
    RELEASE.copy_store("interrupted.db", private_store, work)
    RELEASE.check(command, json.loads(cli(*shlex.split(command)).stdout), expected)
    with closing(sqlite3.connect(private_store)) as store:
        (runs,) = store.execute("SELECT count(*) FROM runs").fetchone()
    assert runs == (9 if "matches" in expected else 7), "stored matches were played again"
