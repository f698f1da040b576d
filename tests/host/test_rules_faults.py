import msgspec
import pytest

from arena.games.pennies import Pennies, Toss
from arena.host.embedded import open_arena
from protocol.client import MatchFailed
from protocol.errors import ArenaError
from tests.host.core.simulation import Simulation
from tests.host.test_links import linked
from tests.support import local_arena, match_of

MATCH = match_of("pennies", "a", "a")


def broken_push(self, *actions):
    return {}[actions]


@pytest.fixture
def buggy(monkeypatch):
    monkeypatch.setattr(Pennies, "deal", lambda *_: {"card": "secret"})
    monkeypatch.setattr(Toss, "push", broken_push)


async def test_the_author_gets_the_place_the_input_and_the_traceback(buggy):
    async with open_arena() as client, linked(client.url, "a", lambda turn: "heads"):
        with pytest.raises(MatchFailed) as failure:
            await client.play(MATCH)
        stored = (await client.run()).run.error
    line = broken_push.__code__.co_firstlineno + 1
    assert stored.endswith(f"(test_rules_faults.py, line {line}, in broken_push)")
    for part in (stored, "Deal: {'card': 'secret'}", "Last answer: 'heads'", "return {}[actions]"):
        assert part in str(failure.value)
    assert "referee.py" not in str(failure.value)


async def test_a_served_arena_shows_the_details_only_to_its_operator(buggy, caplog):
    async with local_arena() as place:
        await place.bot("a")
        with pytest.raises(MatchFailed, match="raised KeyError") as failure:
            await place.client.play(MATCH)
        public = [failure.value.run, await place.client.run(), await anext(place.client.watch())]
    for private in ("secret", __file__):
        assert private in caplog.text
        assert private not in msgspec.json.encode(public).decode()


async def test_a_bug_in_prepare_is_placed_too(monkeypatch):
    monkeypatch.setattr(Pennies, "prepare", broken_push)
    async with open_arena() as client:
        with pytest.raises(ArenaError, match=r"(?s)pennies raised KeyError.*Traceback"):
            await client.play(MATCH)


def ending(**values):
    return lambda self, *actions: [setattr(self, *each) for each in {**END, **values}.items()]


END = {"to_act": (), "payoffs": [1, -1]}


@pytest.mark.parametrize(
    ("owner", "name", "method", "message"),
    [
        (Toss, "legal", lambda *_: [0, 1], "action 0, of type int. Actions must be strings."),
        (Toss, "legal", lambda *_: "ht", "'ht' as the legal actions, which is not a list"),
        (Toss, "legal", lambda *_: [], "no legal action"),
        (Toss, "view", lambda *_: {"x": object()}, "view that is not JSON: it holds an object"),
        (Toss, "view", lambda *_: ["x"], "the view ['x'], which is not a dict"),
        (Toss, "push", ending(actions=[7]), "action 7, of type int"),
        (Toss, "push", ending(payoffs=[1]), "one finite number for each seat"),
        (Toss, "push", ending(payoffs=[float("nan"), 0]), "one finite number for each seat"),
        (Pennies, "deal", lambda *_: {"x": object()}, "a deal that is not JSON"),
        (Pennies, "deal", lambda *_: [1], "dealt [1], which is not a dict"),
    ],
)
def test_a_wrong_value_gets_a_plain_message(monkeypatch, owner, name, method, message):
    monkeypatch.setattr(owner, name, method)
    world = Simulation()
    world.bot("a")
    ledger, _ = world.play(MATCH)
    assert message in ledger.run.error
    assert ledger.run.culprit is None and "Traceback" not in ledger.details


def test_an_action_that_is_not_a_string_is_not_blamed_on_the_bot_later_on_either(monkeypatch):
    world = Simulation()
    world.bot("a", lambda turn: str(turn.legal[0]))
    ledger = world.start(match_of("pennies", "a", "a", sets=100))
    world.run(until=lambda: ledger.next_number > 30)
    monkeypatch.setattr(Toss, "legal", lambda *_: [0, 1])
    world.run(until=lambda: not ledger.running)
    assert "Actions must be strings" in ledger.run.error


async def test_a_traceback_from_a_cluster_goes_only_to_the_scheduler():
    async def failing(match, first):
        raise ArenaError("on the cluster, the rules raised\nDeal: secret")
        yield

    async with local_arena() as place:
        with pytest.raises(MatchFailed, match="rules raised\nDeal: secret"):
            await place.client.play(MATCH, delegate=failing)
        assert (await place.client.run()).run.error == "on the cluster, the rules raised"
