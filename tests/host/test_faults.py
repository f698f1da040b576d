import asyncio
import itertools
import time

import pytest
from websockets.exceptions import ConnectionClosed

from arena.games.base import replay
from arena.games.pennies import Toss
from arena.plugins import make_game
from protocol.client import MatchFailed
from protocol.records import Clock
from tests.support import calling, local_arena, match_of, seeded, until


def failing_once(fault):
    count = itertools.count()
    return lambda turn: fault if next(count) == 5 else "call"


@pytest.mark.parametrize(
    ("fault", "reason"), [("shove", "illegal"), ({"error": "oops"}, "error"), (None, "late")]
)
async def test_a_bad_answer_folds_that_hand_and_the_match_goes_on(fault, reason):
    async with local_arena() as place:
        await place.bot("bad", failing_once(fault))
        await place.bot("good", calling, batch=8)
        match = match_of("holdem", "bad", "good", "good", sets=5, timeout=1.0)
        summary, sets = await place.play(match)
    assert [bot["forfeits"] for bot in summary["bots"]] == [1, 0, 0]
    assert summary["bots"][0]["forfeit_reasons"] == {reason: 1}
    (leg,) = [leg for record in sets for leg in record.legs if leg.forfeits]
    assert leg.actions[leg.forfeits[0].at] == "fold" != leg.actions[-1]
    *_, end = replay(make_game(match.game), leg)
    assert end.payoffs == leg.payoffs


async def test_forfeits_in_a_simultaneous_move():
    async with local_arena() as place:
        await place.bot("a", lambda turn: "edge" if turn["seed"] % 2 else "heads")
        _, sets = await place.play(match_of("pennies", "a", "a", sets=30))
    outcomes = {
        (tuple(f.seat for f in leg.forfeits or ()), *leg.payoffs) for s in sets for leg in s.legs
    }
    assert outcomes == {((), 1, -1), ((0,), -1, 1), ((1,), 1, -1), ((0, 1), 0, 0)}


@pytest.mark.parametrize(("sets", "message"), [(500, "50 games in a row"), (2, "no legal answer")])
async def test_a_bot_that_keeps_failing_ends_the_match(sets, message):
    async with local_arena() as place:
        await place.bot("good", calling)
        await place.bot("bad", lambda turn: "shove")
        with pytest.raises(MatchFailed, match=f"bad .*{message}.*'shove'") as failure:
            await place.play(match_of("leduc", "good", "bad", sets=sets))
        assert failure.value.run.culprit == 1
        assert "No verdict" in (await place.client.run()).run.summary["verdict"]


async def test_a_bot_that_drops_its_connection_may_return_and_changes_nothing():
    match = match_of("leduc", "a", "b", sets=60)
    async with local_arena() as place:
        await place.bot("b", calling)
        count = itertools.count()
        first = await place.bot("a", lambda t: seeded(t) if next(count) < 30 else None, batch=4)
        playing = asyncio.create_task(place.play(match))
        await until(lambda: len(first.turns) > 30)
        await first.socket.close()
        while await place.client.bots("a"):
            await asyncio.sleep(0.01)
        await place.bot("a", batch=4)
        (summary, sets), (_, calm) = await playing, await place.play(match)
    assert [(bot["crashes"], bot["forfeits"]) for bot in summary["bots"]] == [(1, 0), (0, 0)]
    assert [x.actions for each in sets for x in each.legs] == [
        x.actions for each in calm for x in each.legs
    ]


async def test_a_bot_that_does_not_return_fails_the_match():
    async with local_arena(grace_seconds=0.1) as place:
        bot = await place.bot("a", lambda turn: None)
        playing = asyncio.create_task(place.play(match_of("kuhn", "a", "a")))
        await until(lambda: bot.turns)
        await bot.socket.close()
        with pytest.raises(MatchFailed, match="did not come back"):
            await playing


async def test_a_hung_bot_is_dropped_while_others_play_on():
    async with local_arena(silence_seconds=0.1, grace_seconds=0.1) as place:
        hung = await place.bot("hung", lambda turn: None)
        await place.bot("a")
        stuck = asyncio.create_task(place.play(match_of("kuhn", "hung", "a", timeout=0.5)))
        summary, _ = await place.play(match_of("kuhn", "a", "a"))
        with pytest.raises(MatchFailed, match="hung"):
            await stuck
    assert summary["sets"] == 20
    assert "stayed silent" in hung.frames[-1]["message"]


async def test_answering_twice_or_for_another_has_no_effect():
    match = match_of("leduc", "meddler", "victim")
    async with local_arena() as place:
        meddling = False

        async def meddle(turn):
            if meddling:
                await meddler.send(type="answers", answers=[{"id": turn["id"], "action": "shove"}])
                await asyncio.sleep(0.001)
            return seeded(turn)

        async def repeat(turn):
            await meddler.send(type="answers", answers=[{"id": turn["id"], "action": "call"}])
            return "shove" if meddling else None

        meddler = await place.bot("meddler", repeat)
        await place.bot("victim", meddle)
        _, clean = await place.play(match)
        meddling = True
        assert (await place.play(match))[1] == clean


async def test_a_flood_ends_only_that_connection():
    async with local_arena(stray_answers=50) as place:
        flooder = await place.bot("flooder")
        await place.bot("a")
        with pytest.raises(ConnectionClosed):
            for number in range(5000):
                await flooder.send(type="answers", answers=[{"id": number, "action": "x"}])
                await asyncio.sleep(0)
        assert "too many answers" in flooder.frames[-1]["message"]
        assert (await place.play(match_of("kuhn", "a", "a")))[0]["sets"] == 20


async def test_notes_are_kept_unless_too_large():
    async with local_arena() as place:
        notes = [{"depth": 3}, {"text": "x" * 5000}]
        await place.bot("a", lambda turn: {"action": "call", "info": notes[turn["seat"]]})
        _, sets = await place.play(match_of("kuhn", "a", "a", sets=1))
    assert sets[0].legs[0].info == {0: {"depth": 3}}


async def test_a_bug_in_the_rules_fails_the_match_and_not_the_arena(monkeypatch):
    monkeypatch.setattr(Toss, "push", lambda *_: 1 / 0)
    async with local_arena() as place:
        await place.bot("a")
        with pytest.raises(MatchFailed, match="rules of pennies raised ZeroDivisionError"):
            await place.play(match_of("pennies", "a", "a"))
        assert (await place.play(match_of("kuhn", "a", "a")))[0]["sets"] == 20


async def test_a_clock_is_charged_and_incremented_one_turn_at_a_time():
    async def slow(turn):
        await asyncio.sleep(0.05)
        return "call"

    async with local_arena() as place:
        bot = await place.bot("a", slow, batch=50)
        await place.play(match_of("leduc", "a", "a", sets=2, clock=Clock(base=100, increment=7)))
    assert {len(frame["turns"]) for frame in bot.frames} == {1}
    assert {turn["time_left"] for turn in bot.turns if turn["decision"] == 0} == {107}
    assert all(107 < turn["time_left"] < 114 for turn in bot.turns if turn["decision"] == 1)


async def test_overstepping_the_time_for_a_move_loses_that_game():
    async def dawdle(turn):
        await asyncio.sleep(1.5 if len(bot.turns) == 1 else 0)
        return "call"

    async with local_arena() as place:
        bot = await place.bot("a", dawdle)
        summary, _ = await place.play(match_of("kuhn", "a", "a", sets=3, clock=Clock(per_move=0.5)))
    assert summary["bots"][0]["forfeit_reasons"] == {"late": 1}
    assert summary["bots"][1]["forfeits"] == 0


async def test_the_arenas_own_lag_is_not_charged():
    def stall(turn):
        time.sleep(0.4)  # This bot lives on the arena's loop, so the arena is what stands still.
        return "call"

    async with local_arena() as place:
        await place.bot("a", stall)
        match = match_of("kuhn", "a", "a", sets=1, pairing="none", clock=Clock(per_move=0.2))
        summary, _ = await place.play(match)
    assert [bot["forfeits"] for bot in summary["bots"]] == [0, 0]


@pytest.mark.parametrize("sets", [2, 500])
async def test_resuming_does_not_turn_a_failure_into_a_verdict(sets):
    match = match_of("leduc", "bad", "good", sets=sets)
    async with local_arena() as place:
        await place.bot("good")
        bad = await place.bot("bad", lambda turn: "shove")
        for resume in (None, 1):
            with pytest.raises(MatchFailed, match="shove"):
                await place.play(match, resume=resume)
            bad.policy = calling


async def test_streaks_are_counted_in_the_order_of_the_sets():
    """Forfeited games end early, so in a large batch many of them finish one after another."""
    async with local_arena() as place:
        await place.bot("a", lambda turn: "call" if turn["seed"] % 2 else "shove", batch=512)
        await place.bot("b", calling, batch=512)
        summary, _ = await place.play(match_of("holdem", "a", "b", sets=1500))
    assert 1400 < summary["bots"][0]["forfeits"] < 1600


async def test_a_bot_may_be_away_between_two_matches():
    async with local_arena() as place:
        await (await place.bot("a")).socket.close()
        while await place.client.bots():
            await asyncio.sleep(0.01)
        started = []
        match = match_of("kuhn", "a", "a")
        playing = asyncio.create_task(place.play(match, progress=lambda *_: started.append(1)))
        await until(lambda: started or playing.done())
        await place.bot("a")
        assert (await playing)[0]["sets"] == 20


async def test_games_that_wait_for_a_hung_bot_do_not_starve_its_opponents_other_matches():
    async with local_arena() as place:
        await place.bot("good", calling)
        await place.bot("other", calling)
        hung = [await place.bot("hung", lambda turn: None, token="t") for _ in range(4)]
        stuck = asyncio.create_task(place.play(match_of("kuhn", "hung", "good")))
        await until(lambda: any(bot.turns for bot in hung))
        assert (await place.play(match_of("kuhn", "good", "other")))[0]["sets"] == 20
        stuck.cancel()


async def test_a_bot_left_with_too_few_connections_for_its_seats_fails_the_match():
    async with local_arena(grace_seconds=0.1) as place:
        first, _ = [await place.bot("a", tables=1, token="t") for _ in range(2)]
        playing = asyncio.create_task(place.play(match_of("kuhn", "a", "a", sets=10**6)))
        await until(lambda: first.turns)
        await first.socket.close()
        with pytest.raises(MatchFailed, match="did not come back"):
            await playing


@pytest.mark.parametrize(
    "fields", [{"action": None}, {"action": 2}, {"action": None, "error": "x"}]
)
async def test_a_malformed_answer_costs_one_game(fields):
    async with local_arena() as place:
        await place.bot("a", failing_once(fields))
        summary, _ = await place.play(match_of("kuhn", "a", "a"))
    assert sum(bot["forfeits"] for bot in summary["bots"]) == 1


async def test_a_long_silence_is_logged_once_and_costs_nothing(caplog):
    async def pondering(turn):
        await until(lambda: caplog.messages)
        return "call"

    async with local_arena(notice_seconds=0.05) as place:
        await place.bot("slow", pondering)
        summary, _ = await place.play(match_of("kuhn", "slow", "slow", sets=3))
    assert caplog.messages == [
        "slow has not answered for 0.05 s. It forfeits at 300 s, which --timeout sets."
    ]
    assert [bot["forfeits"] for bot in summary["bots"]] == [0, 0]
