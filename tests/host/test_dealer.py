import asyncio
import json
import re
from collections import Counter

import pytest

from protocol.errors import ArenaError, EntrantRefused
from protocol.records import Entrant, Trial
from tests.support import calling, local_arena, match_of, seeded, until

BLUFF = {"bluff": {"default": 0.1, "low": 0, "high": 1}}


@pytest.mark.parametrize(
    ("game", "players", "pairing"),
    [
        ("omaha8", 2, "duplicate"),
        ("omaha8", 7, "duplicate"),
        ("holdem", 3, "full"),
        ("leduc", 2, "antithetic"),
        ("pennies", 2, "duplicate"),
    ],
)
async def test_a_bot_against_itself_scores_exactly_zero(game, players, pairing):
    async with local_arena() as place:
        await place.bot("a", batch=64)
        scores = await place.client.scores(match_of(game, *"a" * players, sets=40, pairing=pairing))
    zero = all(score.scores == [0.0] * players for score in scores)
    assert len(scores) == 40
    assert zero == (pairing != "antithetic")  # Which keeps the seats, and so their edge.


async def test_results_do_not_depend_on_concurrency():
    results = []
    for workers, batch in [(1, 1), (3, 50)]:
        async with local_arena() as place:
            for _ in range(workers):
                await place.bot("a", batch=batch, token="a")
                await place.bot("b", calling, batch=batch, token="b")
            summary, sets = await place.play(
                match_of("omaha8", "a", "b", sets=60, luck_adjust=True)
            )
            results.append((summary["bots"], sets))
    assert results[0] == results[1]
    assert results[0][0][0]["stderr"] > 0


async def test_no_frame_holds_a_card_that_its_bot_may_not_see():
    async with local_arena() as place:
        bots = [await place.bot(name, events=True) for name in "abc"]
        _, sets = await place.play(match_of("omaha8", *"abc", sets=30, pairing="none"))
    games = {tuple(hole): leg for each in sets for leg in each.legs for hole in leg.deal["hole"]}
    showdowns = 0
    for entrant, bot in enumerate(bots):
        for frame in bot.frames:
            assert set(frame) <= {"type", "turns", "events"}
            for item in frame.get("turns", []) + frame.get("events", []):
                leg = games[tuple(item["view"]["hole"])]
                assert leg.deal["hole"][leg.seats.index(entrant)] == item["view"]["hole"]
                allowed = leg.deal["board"][: (0, 3, 4, 5)[item["view"]["betting"].count("/")]]
                allowed += item["view"]["hole"]
                live = [h for h, out in zip(leg.deal["hole"], item["view"]["folded"]) if not out]
                if "payoffs" in item and len(live) > 1:
                    showdowns += 1
                    allowed += [card for hole in live for card in hole]
                assert set(re.findall(r'"([2-9TJQKA][cdhs])"', json.dumps(item))) == set(allowed)
    assert showdowns


@pytest.mark.parametrize("common", [True, False])
async def test_a_seed_goes_with_the_hand_and_not_the_bot(common):
    async with local_arena() as place:
        bots = [await place.bot(name, calling) for name in "ab"]
        await place.play(match_of("omaha8", "a", "b", sets=5, pairing="full", common_seeds=common))
    pairs = {(tuple(turn["view"]["hole"]), turn["seed"]) for bot in bots for turn in bot.turns}
    assert len(pairs) == len({seed for _, seed in pairs}) == (10 if common else 40)


async def test_trials_set_parameters_and_deals_for_each_set():
    async with local_arena() as place:
        bot = await place.bot("a", calling, params=BLUFF)
        await place.bot("b", calling)
        trials = [Trial([7, 9], [{"bluff": 0.5}, {}]), Trial([7], [{}, {}])]
        _, sets = await place.play(match_of("holdem", "a", "b", trials=trials))
    assert sets[0].legs[0].deal == sets[2].legs[0].deal != sets[1].legs[0].deal
    assert Counter(turn["params"]["bluff"] for turn in bot.turns) == {0.5: 16, 0.1: 8}


async def test_a_bot_gets_no_more_turns_or_games_than_it_takes():
    async with local_arena() as place:
        single = await place.bot("a", tables=1, events=True)
        batched = await place.bot("b", batch=6)
        await place.play(match_of("leduc", "a", "b"))
        await place.play(match_of("leduc", "b", "b", sets=200))
    assert 1 < max(len(frame["turns"]) for frame in batched.frames) <= 6
    tables = [item["table"] for f in single.frames for item in f.get("turns") or f["events"]]
    assert tables == sorted(tables)
    assert sum("payoffs" in event for f in single.frames for event in f.get("events", ())) == 40


async def test_concurrent_matches_share_a_bot_fairly():
    async with local_arena() as place:
        bot = await place.bot("a")
        endless = asyncio.create_task(place.client.scores(match_of("kuhn", "a", "a", sets=10**9)))
        await until(lambda: bot.frames)
        await place.play(match_of("pennies", "a", "a", sets=100))
        endless.cancel()
    games = [turn["game"] for turn in bot.turns if turn["decision"] == turn["seat"] == 0]
    during = games[games.index("pennies") : len(games) - games[::-1].index("pennies")]
    assert 190 <= during.count("kuhn") <= 210


async def test_isolated_legs_go_to_different_connections():
    async with local_arena() as place:
        bots = [await place.bot(name, seeded) for name in ("a0", "a1", "b0", "b1")]
        match = match_of("holdem", "a0", "b0")
        match.bots = [Entrant("a0", isolated=["a0", "a1"]), Entrant("b0", isolated=["b0", "b1"])]
        summary, _ = await place.play(match)
    assert summary["isolated"]
    assert [{turn["seat"] for turn in bot.turns} for bot in bots] == [{0}, {1}, {1}, {0}]


@pytest.mark.parametrize(
    ("match", "message"),
    [
        (match_of("ledcu", "alice", "alice"), "Did you mean 'leduc'"),
        (match_of("kuhn", "alise", "alice"), "Did you mean 'alice'"),
        (match_of("holdem", "alice", "alice"), "does not play holdem"),
        (match_of("kuhn", "alice"), "for 2 players, not 1"),
        (match_of("kuhn", "alice", "alice", sets=0), "at least one set"),
        (match_of("pennies", "alice", "alice", luck_adjust=True), "no board cards"),
        (match_of("kuhn", "alice", "alice", trials=[Trial([0], [{"bluf": 1}, {}])]), "'bluff'"),
        (match_of("kuhn", "alice", "alice", trials=[Trial([0], [{"bluff": 2}, {}])]), "0 to 1"),
    ],
)
async def test_a_wrong_match_is_refused_before_it_is_stored(match, message):
    async with local_arena() as place:
        await place.bot("alice", params=BLUFF, games=["kuhn", "pennies"])
        with pytest.raises(ArenaError, match=message):
            await place.client.play(match)
        assert await place.client.runs() == []


@pytest.mark.parametrize(
    "second", [Entrant("absent"), Entrant("bob"), Entrant("alice", params={"bluff": 2})]
)
async def test_a_refusal_says_which_entrant_cannot_play(second):
    async with local_arena() as place:
        await place.bot("alice", params=BLUFF)
        await place.bot("bob", games=["leduc"])
        match = match_of("kuhn", "alice", "alice")
        match.bots[1] = second
        with pytest.raises(EntrantRefused) as refusal:
            await place.client.play(match)
    assert refusal.value.culprit == 1
