import json
from random import Random

import pytest

from arena.conditions.pairing import legs
from arena.games.external import ExternalGame, shares_beaten
from arena.host.embedded import open_arena
from arena.plugins import make_game
from arena.stats.duel import Duel, _ranges
from arena.stats.tally import Tally
from protocol.errors import ArenaError
from protocol.records import Entrant, GameRecord, GameSpec, MatchSpec, SetRecord, SetScore, Stop
from tests.support import match_of


def duel(game, stop, bots=2, **more):
    spec = MatchSpec(GameSpec(game), [Entrant("bot")] * bots, 10, stop=stop, **more)
    return Duel(make_game(spec.game), spec)


@pytest.mark.parametrize(
    ("game", "stop", "bots", "message"),
    [
        ("leduc", Stop("normalised", 0, 5), 2, "--sequential"),
        ("holdem", Stop("logistic", 0, 1), 3, "--sequential"),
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


def at_table(pairing, stop, place, sets=3000):
    """Play three bots whose standing in a game is given by the seating and their luck."""
    game, rng = ExternalGame(seats=3), Random(1)
    match = match_of("referee", *"abc", sets=sets, stop=stop, pairing=pairing)
    tally = Tally(game, match)
    while tally.sets < sets and not tally.decided:
        played = []
        for leg in legs(game, pairing, 3, tally.sets):
            paid = shares_beaten([place(leg.seats, seat) + rng.gauss(0, 1) for seat in range(3)])
            played.append(GameRecord(leg.seats, {}, [], paid))
        tally.add(SetRecord(tally.sets, played))
    return tally.summary(0)


@pytest.mark.parametrize("stop", [Stop("normalised", 0, 30), Stop("payoff", 0, 0.1)])
@pytest.mark.parametrize(("pairing", "rival"), [("duplicate", "the others"), ("exchange", " b")])
def test_a_stronger_bot_passes_a_test_at_a_table(stop, pairing, rival):
    summary = at_table(pairing, stop, lambda seats, seat: 0.5 * (seats[seat] == 0))
    assert summary.improved and summary.sets < 500 and rival in summary.verdict
    assert not any("neighbours" in warning for warning in summary.warnings)


@pytest.mark.parametrize("stop", [Stop("normalised", 0, 30), Stop("payoff", 0, 0.1)])
def test_sitting_after_a_weak_bot_is_no_gain_once_seats_are_exchanged(stop):
    def after_c(seats, seat):
        return float(seats[seat - 1] == 2)

    assert at_table("duplicate", stop, after_c).test.accepted == "H1"
    assert at_table("exchange", stop, after_c).test.accepted == "H0"


@pytest.mark.parametrize(("third", "pairing"), [("x=caller", "duplicate"), ("random", "exchange")])
def test_the_command_exchanges_seats_unless_the_rivals_are_copies(cli, third, pairing):
    flags = ["--sequential", 0, 1, "--games", 6, "--workers", 1, "--json"]
    result = json.loads(cli("match", "holdem", "raiser", "caller", third, *flags).stdout)
    assert (result["pairing"], result["games"]) == (pairing, 6)


def test_a_test_that_allows_a_loss_shows_no_gain():
    summary = at_table("duplicate", Stop("normalised", -60, 0), lambda seats, seat: 0.0)
    assert (summary.test.accepted, summary.improved) == ("H1", False)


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
