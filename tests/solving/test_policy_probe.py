from random import Random

import pytest

from arena.solving.policy_probe import PolicyProbe, measured_model
from arena.solving.probing import Prober
from protocol.errors import ArenaError
from protocol.records import Entrant, GameSpec
from tests.support import calling, local_arena, seeded


async def probe(policy, spec, samples=None):
    """Question a bot that speaks raw JSON. Return its NashConv, and the samples that it took."""
    model = measured_model(spec)
    async with local_arena() as place:
        await place.bot("bot", policy, batch=256)
        found = await PolicyProbe(
            Prober(place.client, Entrant("bot"), spec, 60), model, Random(0)
        ).run(samples)
    return model.measure(found[0])["nash_conv"], found[1]


def stating(odds):
    return {"action": max(odds, key=odds.get), "policy": odds}


def uniform(turn):
    return stating(dict.fromkeys(turn["legal"], 1 / len(turn["legal"])))


async def test_stated_probabilities_are_exact():
    assert await probe(uniform, GameSpec("kuhn")) == (pytest.approx(11 / 12), None)


async def test_a_silent_bot_is_sampled():
    assert await probe(seeded, GameSpec("kuhn"), 300) == (pytest.approx(11 / 12, abs=0.1), 300)
    assert await probe(calling, GameSpec("kuhn"), 2) == (pytest.approx(2 / 3), 2)


async def test_probabilities_that_depend_on_the_seed_are_averaged():
    found = await probe(lambda turn: stating({seeded(turn): 1}), GameSpec("pennies"), 1000)
    assert found == (pytest.approx(0, abs=0.15), 1000)


async def test_probabilities_that_depend_on_history_are_only_an_estimate():
    def remembering(turn):
        return stating({Random(str(turn["view"]["actions"])).choice(turn["legal"]): 1})

    spec = GameSpec("campaign", {"units": 2, "rounds": 2})
    assert (await probe(remembering, spec, 4))[1] == 4
    assert (await probe(uniform, spec, 4))[1] is None


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ("edge", "answered 'edge', not one of heads"),
        ({"error": "no idea"}, "no idea"),
        (stating({"heads": 0.7, "edge": 0.3}), "stated"),
        (stating({"heads": 2, "tails": -1}), "stated"),
    ],
)
async def test_a_bad_answer_gives_no_figure(answer, message):
    with pytest.raises(ArenaError, match=message):
        await probe(lambda turn: answer, GameSpec("pennies"))


def test_a_refusal_names_every_kind_of_game_that_can_be_measured():
    with pytest.raises(ArenaError, match=r"measured in loa.*kuhn.*OpenSpiel.*holdem"):
        measured_model(GameSpec("loa"))
