"""Explanations of matches that real bots played on a real arena."""

import json
from pathlib import Path
from random import Random

import pytest

import arena
from arena.stats.scoring import score_set
from protocol.errors import ArenaError
from protocol.records import Adjudication, ResignRule
from tests.support import calling, local_arena, match_of, seeded

BIDDING = Path(__file__).parents[2] / "examples" / "games" / "bidding.py"


def otherwise_seeded(turn):
    return Random(f"salt {turn['seed']} {turn['decision']}").choice(turn["legal"])


def failing(turn):
    return "nonsense" if turn["seed"] % 7 == turn["decision"] else seeded(turn)


def leaking(turn):
    """Folds a pair in Leduc, and checks the odd first queen."""
    view = turn["view"]
    if view["board"] and view["board"][0][0] == view["hole"][0][0] and "fold" in turn["legal"]:
        return {"action": "fold", "info": {"mood": "glum"}}
    checks = not view["betting"] and view["hole"][0][0] == "Q" and turn["seed"] % 4 == 0
    return "call" if checks else raising(turn)


def raising(turn):
    return "raise" if "raise" in turn["legal"] else "call"


async def explained(game, *policies, by=None, **more):
    """Return the explanation of a match, its summary and its sets."""
    async with local_arena() as place:
        for name, policy in zip("abc", policies):
            await place.bot(name, policy, batch=64)
        match = match_of(game, *"abc"[: len(policies)], **more)
        summary, sets = await place.play(match)
        return await arena.explain_async(by=by, arena=place.url), summary, sets


@pytest.mark.parametrize("first", [otherwise_seeded, failing])
@pytest.mark.parametrize(
    ("game", "players", "pairing"),
    [
        ("leduc", 2, "duplicate"),
        ("nlhe", 2, "full"),
        ("holdem", 3, "duplicate"),
        ("omaha8", 3, "full"),
        ("campaign", 2, "duplicate"),
        ("von-neumann", 2, "full"),
    ],
)
async def test_the_rows_add_up_to_the_mean(game, players, pairing, first):
    found, summary, _ = await explained(
        game, first, *[seeded] * (players - 1), pairing=pairing, sets=30
    )
    assert sum(row.worth for row in found.differences) == pytest.approx(
        summary["bots"][0]["mean"], abs=1e-12
    )
    sizes = [abs(row.worth) for row in found.differences if row.examples]
    assert sizes == sorted(sizes, reverse=True) and 0 < len(sizes) <= 9
    assert first is not failing or any("a forfeits where" in r.text for r in found.differences)


async def test_at_a_table_of_three_no_two_rows_are_worded_alike():
    def folding(turn):
        return turn["legal"][0]

    def either_way(turn):
        return raising(turn) if turn["seed"] % 2 else "call"

    found, _, _ = await explained("holdem", folding, calling, either_way, sets=30)
    choices = [row.text.partition(" (")[0].rpartition(", ")[2] for row in found.differences]
    assert "a folds where another bot calls" in choices
    assert "a folds where another bot calls and another raises" in choices


async def test_a_leak_is_named_first_with_a_true_example():
    found, _, sets = await explained("leduc", leaking, raising, sets=400)
    row = found.differences[0]
    assert row.text.startswith("in round 1, ") and row.text.endswith("a folds where b calls")
    assert (row.where["round"], row.where["hand"], row.where["mood"]) == (1, "pair", "glum")
    assert row.matters and row.worth < 0 and f"What cost a most: {row.text}" in repr(found)
    one, other = (leg.actions for leg in sets[row.example].legs)
    assert next({a, b} for a, b in zip(one, other) if a != b) == {"fold", "call"}
    assert score_set(sets[row.example]).scores[0] < 0
    assert found.alike + sum(each.sets for each in found.differences) == 400


async def test_mirrored_choices_are_one_row_which_does_not_matter():
    found, _, _ = await explained("kuhn", otherwise_seeded, seeded, sets=600)
    assert all(row.reversed > row.sets / 3 and not row.matters for row in found.differences)
    assert "No one difference" in repr(found)


async def test_a_leak_behind_different_random_numbers_is_hinted_at():
    def timid(turn):
        if turn["view"]["board"]:
            return turn["legal"][0]
        return Random(f"salt {turn['seed']} {turn['decision']}").choice(turn["legal"][-2:])

    def bold(turn):
        chosen = Random(f"{turn['seed']} {turn['decision']}").choice(turn["legal"][-2:])
        return raising(turn) if turn["view"]["board"] else chosen

    found, _, _ = await explained("leduc", timid, bold, sets=200)
    assert "may come from a later difference" in " ".join(found.report().warnings)


async def test_among_many_actions_a_common_one_is_named():
    def idle(turn):
        is_idle = turn["seed"] % 2 and "5,0,0" in turn["legal"]
        return "5,0,0" if is_idle else otherwise_seeded(turn)

    found, _, _ = await explained("campaign", idle, seeded, sets=150)
    assert "a plays 5,0,0 where b plays some move" in found.differences[0].text


async def test_bots_that_play_alike_have_no_rows():
    found, _, _ = await explained("kuhn", calling, calling)
    assert found.as_json()["differences"] == [] and "never chose differently" in repr(found)


async def test_a_ruling_is_a_difference():
    def despairing(turn):
        return {"action": seeded(turn), "info": {"score": -900}}

    resign = Adjudication(ResignRule(2, 500))
    found, summary, _ = await explained("loa", despairing, seeded, sets=2, adjudication=resign)
    row, even = found.differences
    assert "adjudicated" in row.text and (row.worth, even.worth) == (-0.5, 0.5)
    assert summary["bots"][0]["mean"] == 0


async def test_repeats_of_one_game_are_no_evidence():
    def last(turn):
        return turn["legal"][-1]

    found, _, _ = await explained("campaign", last, lambda turn: turn["legal"][1], sets=60)
    assert found.differences[0].worth and not found.differences[0].matters
    assert found.differences[0].stderr is None


@pytest.mark.parametrize("pairing", ["none", "antithetic"])
async def test_a_match_without_duplicate_legs_offers_its_tags(pairing):
    with pytest.raises(ArenaError, match=rf"with {pairing} pairing.*--by KEY.*hole.*seat"):
        await explained("kuhn", seeded, calling, pairing=pairing)


async def test_groups_have_each_values_mean_and_error():
    found, _, sets = await explained("leduc", seeded, calling, by="seat", sets=50)
    for seat, group in enumerate(found.groups):
        paid = [record.legs[seat].payoffs[seat] for record in sets]
        mean = sum(paid) / 50
        stderr = (sum((each - mean) ** 2 for each in paid) / 49 / 50) ** 0.5
        assert (group.value, group.sets) == (seat, 50) and paid[group.example] == min(paid)
        assert (group.mean, group.stderr) == pytest.approx((mean, stderr))
    assert found.depends_on_play is False and "no cause" not in repr(found)


SMALL_BOOK = """
from arena.games.pennies import Pennies

class Book(Pennies):
    distinct_deals = 12

    def numbered_deal(self, number, rng, players):
        return {"opening": number % 12}

    def deal_tags(self, deal, seat):
        return {"opening": deal["opening"], "third": deal["opening"] % 3}
"""
HEADS = """
from arena import Bot

class Heads(Bot):
    def act(self, turn):
        turn.info["sure"] = 1 if turn.seat else True
        return "heads"
"""


def test_a_book_that_ran_out_is_split_with_each_opening_as_a_cluster(tmp_path):
    (game := tmp_path / "book.py").write_text(SMALL_BOOK)
    (bot := tmp_path / "heads.py").write_text(HEADS)
    result = arena.match(game, bot, "random", games=500, seed=1, workers=1)
    (whole,) = arena.explain(by="length").groups
    assert whole.stderr == pytest.approx(result.bots[0].stderr, rel=0.25) and whole.interval
    assert all(0.1 < each.stderr < 0.2 for each in arena.explain(by="opening").groups)
    assert [each.interval for each in arena.explain(by="third").groups] == [None] * 3
    assert [each.games for each in arena.explain(by="sure").groups] == [250, 250]


async def test_numbers_are_put_in_ranges():
    found, _, _ = await explained("von-neumann", seeded, calling, by="hole", sets=100)
    ends = [float(end) for group in found.groups for end in group.value.split(" to ")]
    assert len(ends) == 10 and ends == sorted(ends)
    assert sum(group.games for group in found.groups) == 200


@pytest.mark.parametrize("key", ["mood", "round", "length"])
async def test_a_tag_that_play_decides_is_said_to(key):
    found, _, _ = await explained("leduc", leaking, raising, by=key, sets=40)
    assert found.depends_on_play and "shows no cause" in repr(found)


async def test_an_unknown_tag_is_refused_with_a_known_one():
    with pytest.raises(ArenaError, match=r"no game of run 1 has the tag 'sit'.*seat"):
        await explained("kuhn", seeded, calling, by="sit")


def test_a_game_in_one_file_has_tags_in_the_command_and_the_records(cli):
    result = arena.match(str(BIDDING), "random", "random", games=8, seed=1, workers=1)
    groups = json.loads(cli("explain", "last", "--by", "seat", "--json").stdout)["groups"]
    rows = result.records(per="game")
    assert len(rows) == 16 and {"prize", "own_purses", "move", "length"} <= rows[0].keys()
    first = [row["score"] for row in rows if (row["bot"], row["seat"]) == ("random", 0)]
    assert groups[0]["mean"] == sum(first) / 4


async def test_a_tournament_is_split_for_each_bot_with_shared_deals_as_one(tmp_path):
    (file := tmp_path / "cup.toml").write_text(
        'game = "kuhn"\ngames = 40\nseed = "1"\nbots = ["a=raiser", "b=caller", "c=caller"]\n'
    )
    cup = await arena.tournament_async(file, workers=1)
    found = await arena.explain_async(cup.id, by="seat")
    assert [(g.bot, g.value, g.sets) for g in found.groups] == [
        (bot, seat, 40) for bot in "abc" for seat in (0, 1)
    ]
    alone = await arena.explain_async(cup.matches[0].id, by="seat")
    assert alone.bots == ["a"]  # Its two opponents are one bot, so the second adds no evidence.
    assert found.groups[0].stderr == pytest.approx(alone.groups[0].stderr)
    with pytest.raises(ArenaError, match=r"not a match.*--by KEY"):
        await arena.explain_async(cup.id)


async def test_a_league_is_split_over_all_its_short_matches(tmp_path):
    (file := tmp_path / "league.toml").write_text('game = "kuhn"\nbots = ["raiser", "random"]\n')
    league = await arena.tournament_async(file, format="league", games=100, seed=1, workers=1)
    groups = (await arena.explain_async(league.id, by="seat")).groups
    assert sum(group.games for group in groups) == 2 * league.games
    assert len(groups) == 4 and all(group.stderr for group in groups)
