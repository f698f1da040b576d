import json
from random import Random

import pytest

from arena.host.embedded import open_arena
from arena.plugins import make_game
from arena.stats.duel import Duel, _ranges
from protocol.errors import ArenaError
from protocol.records import Entrant, GameSpec, MatchSpec, SetScore, Stop
from tests.support import match_of


def duel(game, stop, bots=2, **more):
    spec = MatchSpec(GameSpec(game), [Entrant("bot")] * bots, 10, stop=stop, **more)
    return Duel(make_game(spec.game), spec)


@pytest.mark.parametrize(
    ("game", "stop", "bots", "message"),
    [
        ("leduc", Stop("normalised", 0, 5), 2, "--sequential"),
        ("holdem", Stop("payoff", 0, 1), 3, "two bots, not 3"),
        ("loa", Stop("logistic", 5, 5), 2, "lower bound and then a higher"),
        ("loa", Stop("logistic", 0, float("nan")), 2, "lower bound and then a higher"),
        ("loa", Stop("normalised", -1500, -500), 2, "from -500 to 500"),
        ("loa", Stop("logistic", 0, 5, alpha=float("nan")), 2, "error rates"),
        ("kuhn", Stop("payoff", 0, 5), 2, "between -2 and 2"),
    ],
)
def test_a_test_that_does_not_fit_is_refused(game, stop, bots, message):
    with pytest.raises(ArenaError, match=message):
        duel(game, stop, bots)


async def test_the_arena_refuses_it_too_and_stores_nothing():
    spec = MatchSpec(GameSpec("kuhn"), [Entrant("a"), Entrant("b")], 9, stop=Stop("logistic", 0, 5))
    async with open_arena() as client:
        with pytest.raises(ArenaError, match="not a win/loss game"):
            await client.play(spec, delegate=lambda *_: None)  # It needs no connected bots.
        assert await client.runs() == []


def test_a_seat_that_always_wins_is_no_evidence_when_seats_alternate():
    test = duel("pennies", Stop("payoff", -0.1, 0.1), pairing="none")
    for number in range(10):
        test.add(SetScore(number, [1.0, -1.0] if number % 2 else [-1.0, 1.0]))
    low, high = test.figures().evidence
    assert low == pytest.approx(high)
    assert low > 0


def test_poker_scores_reach_the_bounds_and_never_pass_them():
    game, rng = make_game(GameSpec("leduc")), Random(1)
    plain, adjusted = _ranges(game, match_of("", "a", "b", luck_adjust=True))
    payoffs = set()
    for _ in range(500):
        state = game.start(game.deal(rng, 2), 2)
        while state.to_act:
            state.push(rng.choice([*state.legal(0), state.legal(0)[-1]]))
        payoffs.add(state.payoffs[0])
        assert adjusted[0] <= state.payoffs[0] - game.luck(state, rng, {})[0] <= adjusted[1]
    assert (min(payoffs), max(payoffs)) == plain


def test_the_command_stops_early_and_prints_its_model(cli):
    arguments = ["campaign", "random", "random", "--sprt", -90, -30, "--seed", 1, "--workers", 1]
    text = cli("match", *arguments).stdout
    assert "SPRT (pentanomial, normalised Elo), H0 -90, H1 -30" in text
    assert "H1 accepted: random scores more than -90 nElo" in text
    result = json.loads(cli("results", "last", "--json").stdout)
    assert result["test"]["llr"] >= result["test"]["upper"]
    assert sum(result["test"]["counts"]) == result["sets"] < 1000
