import json

import msgspec
import pytest

from protocol.records import MatchSummary, MatchTest, Run
from protocol.summaries import summary_of
from protocol.tournaments import TournamentSummary
from tests.support import FIXTURES

RELEASED = json.loads((FIXTURES / "release-1" / "printed.json").read_text()).values()
TESTS = [printed["test"] for printed in RELEASED if "test" in printed]
UNKNOWN = dict.fromkeys(["elo", "elo_margin", "nelo", "nelo_margin", "los", "accepted"])


def run_of(kind, summary):
    return Run(1, kind, "", "finished", 0.0, summary)


@pytest.mark.parametrize("released", [*TESTS, UNKNOWN])
def test_a_test_keeps_its_json(released):
    assert msgspec.to_builtins(msgspec.convert(released, MatchTest)) == released


def test_a_released_summary_loads_and_gains_its_warnings():
    stored = next(each for each in RELEASED if "test" in each) | {"seconds": 1.0}
    summary = summary_of(run_of("match", stored))
    assert summary.verdict == stored["verdict"]
    assert msgspec.to_builtins(summary)["warnings"] == []
    assert summary_of(run_of("match", stored), MatchSummary) == summary
    assert summary_of(run_of("match", stored), TournamentSummary) is None


@pytest.mark.parametrize("kind", ["match", "tuning", "tournament", "somebody's own"])
def test_a_summary_that_does_not_fit_its_kind_is_none(kind):
    assert summary_of(run_of(kind, {"games": "many"})) is None
