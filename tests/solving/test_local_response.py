import json
from random import Random

import pytest

import arena
from arena.games.poker.variants import Holdem, Leduc, NoLimitHoldem
from arena.solving.local_response import LocalResponder, ResponseMatch
from arena.solving.policy_probe import measured_model
from protocol.records import GameSpec


def asking(act):
    async def ask(turns):
        return [({act(turn): 1.0}, False) for turn in turns]

    return ask


def quiet(*step):
    pass


def folding(turn):
    return "fold" if "fold" in turn.legal else "call"


def honest(turn):
    """Raises with an ace, and with nothing else."""
    return turn.legal[-1] if turn.view["hole"][0][0] == "A" else folding(turn)


@pytest.mark.parametrize("game", [Holdem(), NoLimitHoldem()])
async def test_a_bot_that_always_folds_loses_its_blinds(game):
    scores = await ResponseMatch(game, asking(folding), 4, quiet).run(20, "1")
    assert (scores.mean, scores.stderr) == (0.75, 0)


@pytest.mark.parametrize(
    ("hole", "actions", "best"),
    [("Ks", ["raise"], "fold"), ("Qs", ["call"], "raise"), ("Qs", [], "raise")],
)
async def test_the_betting_shows_the_bots_cards(hole, actions, best):
    responder = LocalResponder(Leduc(), [hole], asking(honest), 10, Random(0))
    assert await responder.choose([], actions) == best


async def test_it_finds_most_of_the_exact_figure_and_no_more():
    model = measured_model(GameSpec("leduc"))
    exact = model.measure(model.tabulate(honest))["exploitability"]
    scores = await ResponseMatch(Leduc(), asking(honest), 5, quiet).run(300, "1")
    assert exact / 2 < scores.mean < exact + 2 * scores.stderr


async def test_a_bot_that_is_only_sampled_does_not_give_away_its_random_numbers():
    asked = []

    async def ask(turns):
        asked.append({turn.seed for turn in turns})
        return [({turn.rng.choice(turn.legal[-2:]): 1.0}, False) for turn in turns]

    hand = Leduc().start(Leduc().deal(Random(1), 2), 2)
    await ResponseMatch(Leduc(), ask, 200, quiet)._play(hand, 1, 0, Random(0))
    played, imagined = asked[0], set().union(*(seeds for seeds in asked if len(seeds) > 1))
    assert len(played) == 1 and imagined and not played & imagined


class Folder(arena.Bot):
    def act_many(self, turns):
        return ["fold"] * len(turns)


def test_the_library_measures_a_class():
    result = arena.exploitability("holdem", Folder, games=20, samples=4, workers=1, seed=1)
    assert result.lower_bound and result.interval[0] < result.exploitability == 0.75
    assert json.loads(json.dumps(result.as_json()))["games"] == 20
    assert "won 0.750 sb/hand" in str(result)


@pytest.mark.parametrize(
    ("game", "keywords", "message"),
    [
        ("loa", {}, "cannot be measured in loa. It is exact in"),
        ("nlhe:stack=50/50/50", {"games": 10}, "for two"),
        ("pennies", {"games": 10}, "poker"),
    ],
)
def test_what_cannot_be_measured_is_refused(game, keywords, message):
    with pytest.raises(arena.ArenaError, match=message):
        arena.exploitability(game, "random", **keywords)
