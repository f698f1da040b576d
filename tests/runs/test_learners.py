import json
import shlex
import sys
from collections import defaultdict

import pytest

import arena
import tuner
from arena.execution.cluster import ClusterHelpers
from arena.execution.dispatch import Dispatcher
from arena.processes.traits import traits_of
from protocol.errors import ArenaError
from protocol.records import Entrant, Stop
from tests.support import calling, local_arena, match_of

# It bets in every third game that it has seen end, so its play depends on their order.
SCRIPT = """
import json, os, sys
ended = 0
with open(f"{os.environ['SEEN']}/{os.getpid()}.seen", "w", buffering=1) as seen:
    for line in sys.stdin:
        turn = json.loads(line)
        seen.writelines(json.dumps(event) + "\\n" for event in turn["events"])
        ended += sum("payoffs" in event for event in turn["events"])
        print(turn["legal"][-1] if ended % 3 else "call", flush=True)
"""
PLAIN = "import sys\nfor line in sys.stdin: print('call', flush=True)"
LEARNER, CALLER = (f"stdio:{shlex.join([sys.executable, '-S', '-c', s])}" for s in (SCRIPT, PLAIN))
LEARNER = f"pupil={LEARNER}:learns=on"
IN_PYTHON = """
from bots.baselines import Caller

class Restless(Caller):
    learns, turns = True, 0

    def act(self, turn):
        self.turns += 1
        return turn.legal[self.turns % 7 % len(turn.legal)]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SEEN", str(tmp_path))
    return tmp_path


def seen(folder):
    files = sorted(folder.glob("*.seen"))
    return [events for f in files if (events := list(map(json.loads, f.read_text().splitlines())))]


def test_each_leg_has_one_process_which_plays_one_game_at_a_time(folder):
    result = arena.match("kuhn", f"plain={CALLER}", LEARNER, games=60, seed=1, workers=4)
    first, second = processes = seen(folder)
    assert {first[0]["seat"], second[0]["seat"]} == {0, 1}
    for events in processes:
        assert len({(e["match"], e["seat"], e["entrants"][e["seat"]]) for e in events}) == 1
        assert events[0]["entrants"][events[0]["seat"]] == 1
        tables = [event["table"] for event in events]
        assert tables == sorted(tables) and len(set(tables)) == 30
    assert [warning[:24] for warning in result.warnings] == ["pupil learns as it plays"]
    assert result.isolated
    again = arena.match("kuhn", f"plain={CALLER}", LEARNER, games=60, seed=1, workers=1)
    assert again.bots == result.bots


def test_a_resumed_match_says_that_the_learning_began_again():
    result = arena.match("kuhn", LEARNER, CALLER, games=4, workers=1, db="arena.db")
    resumed = arena.resume(result.id, games=8, workers=1, db="arena.db")
    assert any("pupil was restarted in this match" in each for each in resumed.warnings)


def test_a_tournament_isolates_it_even_if_told_not_to(folder):
    (file := folder / "t.toml").write_text('game = "kuhn"\ngames = 4\nisolate = false')
    bots = {"pupil": LEARNER.removeprefix("pupil="), "plain": CALLER}
    result = arena.tournament(file, bots=bots, workers=1)
    assert len(seen(folder)) == 2
    assert result.notes == ["Legs were not isolated for plain, who could remember cards."]
    assert result.warnings[0].startswith("pupil learns")


def test_tuning_keeps_its_legs_apart_and_warns(folder):
    (folder / "ranges.toml").write_text("[params]\nx = { default = 0.5, low = 0.0, high = 1.0 }")
    result = tuner.tune("kuhn", LEARNER, opponent=CALLER, params="ranges.toml", games=200)
    assert sum("carries over" in each for each in result.warnings) == 1
    assert [len({event["seat"] for event in events}) for events in seen(folder)] == [1, 1]


def test_the_check_does_not_ask_it_to_repeat_itself(cli, folder):
    (folder / "restless.py").write_text(IN_PYTHON)
    printed = " ".join(cli("check", "kuhn", "restless.py").stdout.split())
    assert "it declares that it learns" in printed and "warning" not in printed


def test_a_learner_does_not_inherit_statelessness():
    assert not traits_of(type("Learner", (), {"stateless": True, "learns": True})).stateless


async def test_a_connected_bot_declares_it_in_its_hello_and_is_told_who_it_meets():
    async with local_arena() as place:
        learner = await place.bot("a", calling, learns=True, events=True, batch=64)
        other = await place.bot("b", calling, events=True)
        for _ in range(2):
            summary, _ = await place.play(match_of("kuhn", "a", "b", sets=2))
            assert summary["warnings"][0].startswith("a learns") and not summary["isolated"]
        seatings = defaultdict(set)
        for event in (e for frame in learner.frames for e in frame.get("events", ())):
            seatings[event["match"]].add((event["seat"], *event["entrants"]))
        assert list(seatings.values()) == [{(0, 0, 1), (1, 1, 0)}] * 2
        assert "entrants" not in json.dumps(other.frames)
        with pytest.raises(ArenaError, match="a learns as it plays, and a sequential test"):
            await place.play(match_of("kuhn", "b", "a", stop=Stop("payoff", 0, 0.1)))


async def test_a_cluster_refuses_it():
    match = match_of("kuhn", "a")
    match.bots.append(Entrant("b", learns=True))
    with pytest.raises(ArenaError, match=r"b learns as it plays, and --cluster"):
        await anext(Dispatcher(ClusterHelpers, None).play(match, 0))
