from dataclasses import asdict, replace
from fractions import Fraction
from random import Random

import pytest
from pokerkit import Automation, FixedLimitTexasHoldem, Mode, NoLimitTexasHoldem

from arena.games.actions import random_action
from arena.games.poker.betting import Betting, actions_in
from arena.games.poker.variants import Holdem, NoLimitHoldem
from protocol.errors import ArenaError
from tests.host.core.simulation import Simulation
from tests.support import match_of

HOLES = [["As", "Ah"], ["Ks", "Kh"], ["Qs", "Qh"]]
BOARD = ["2c", "7d", "9h", "Jc", "3s"]


def after(text, stack="200", players=2, **changes):
    game = NoLimitHoldem(stack)
    betting = Betting(replace(game.stakes, **changes), max(players, game.players[0]))
    for action in actions_in(text):
        betting.bet(action)
    return betting


@pytest.mark.parametrize(
    ("text", "least"),
    [
        ("", 200),
        ("r250", 400),
        ("r250r1000", 1750),
        ("r250c/", 350),
        ("r250c/r550", 850),
        ("r15000", 20000),
    ],
)
def test_the_least_raise(text, least):
    assert after(text).ranges() == {"raise": [least, 20000]}


def test_a_called_all_in_deals_the_rest_of_the_board():
    assert after("r20000").choices() == ("fold", "call")
    betting = after("cc/r20000c")
    assert (betting.text, betting.actor, betting.round) == ("cc/r20000c//", -1, 3)


def test_a_short_all_in_reopens_the_betting_only_by_the_acpcs_rules():
    assert after("r1000r1200c", "12/200/200").ranges() == {"raise": [1900, 20000]}
    assert after("r1000r1200", "12/200/200", rules="phh").ranges() == {"raise": [2100, 20000]}
    assert after("r1000r1200c", "12/200/200", rules="phh").choices() == ("fold", "call")


def test_side_pots_go_to_those_who_paid_into_them():
    hand = NoLimitHoldem("10/50/200").start({"hole": HOLES, "board": BOARD}, 3)
    hand.push("raise 20000")
    assert (hand.view(0)["to_call"], hand.view(0)["stacks"]) == (950, [950, 4900, 0])
    hand.push("call")
    hand.push("call")
    assert hand.betting.pots() == [(3000, (0, 1, 2)), (8000, (1, 2)), (15000, (2,))]
    assert hand.payoffs == [20, 30, -50]


def test_a_limit_game_takes_a_stack():
    game = Holdem(stack=2.5)
    hand = game.start({"hole": HOLES[:2], "board": BOARD}, 2)
    for action in ("raise", "raise", "call"):
        hand.push(action)
    assert (hand.betting.text, hand.payoffs) == ("rrc///", [2.5, -2.5])
    assert game.payoff_bounds(2) == (-2.5, 2.5)


@pytest.mark.parametrize("stack", ["1", "nan", "1e9", "many", "200/", "/".join(["9"] * 11)])
def test_an_unreasonable_stack_is_refused(stack):
    with pytest.raises(ArenaError, match="stack"):
        NoLimitHoldem(stack)


def test_the_referee_completes_a_bare_raise_and_refuses_one_out_of_range():
    world = Simulation()
    bare = world.bot("bare", lambda turn: "raise")
    world.bot("low", lambda turn: "raise 150")
    _, (played,) = world.play(match_of("nlhe", "low", "bare", sets=1))
    assert bare.turns[0].ranges == {"raise": [200, 20000]}
    assert played.legs[0].actions == ["raise 200", "fold"]
    assert played.legs[0].forfeits[0].detail == (
        "answered 'raise 150', but raise takes a whole number from 300 to 20000"
    )


@pytest.mark.parametrize("game", [NoLimitHoldem(), Holdem()], ids=["no-limit", "limit"])
def test_pokerkit_pays_random_hands_with_side_pots_as_we_do(game):
    rng, side_pots = Random(1), 0
    for _ in range(50):
        players = rng.randint(2, 9)
        stacks = [rng.randint(150, 4000 if game.has_amounts else 1200) for _ in range(players)]
        hand, theirs = both_hands(game, rng, stacks, ante=rng.choice([0, 15]))
        assert hand.payoffs == [float(Fraction(paid) / 100) for paid in theirs]
        side_pots += sum(len(pot.seats) > 1 for pot in hand.betting.pots()) > 1
    assert side_pots > 15


def both_hands(game, rng, stacks, ante):
    """Play one random hand here and in pokerkit, which must agree on whose turn it is."""
    players, bets = len(stacks), (100,) * 4 if game.has_amounts else (100, 100, 200, 200)
    terms = {"bets": bets, "blinds": (50, 100), "ante": 0, "unit": 100, "rules": "phh"}
    stakes = replace(game.stakes, stacks=stacks, dead=[ante] * players, **terms)
    if not game.has_amounts:
        stakes = replace(stakes, raises=(4,) * 4)  # pokerkit does not count the blind as a bet.
    deal = game.deal(rng, players) | {"stakes": asdict(stakes)}
    hand, board, floor = game.start(deal, players), deal["board"][:], 0
    manual = {Automation.HOLE_DEALING, Automation.BOARD_DEALING, Automation.CARD_BURNING}
    kind, sizes = (
        (NoLimitTexasHoldem, [100]) if game.has_amounts else (FixedLimitTexasHoldem, [100, 200])
    )
    chips = [Fraction(stack + ante) for stack in stacks]
    automations = tuple(set(Automation) - manual)
    theirs = kind.create_state(
        automations, True, Fraction(ante), (50, 100), *sizes, chips, players, mode=Mode.TOURNAMENT
    )
    for hole in deal["hole"]:
        theirs.deal_hole("".join(hole))
    while theirs.status:
        if theirs.can_burn_card("??"):
            theirs.burn_card("??")
            theirs.deal_board("".join(board.pop(0) for _ in range(theirs.board_dealing_count)))
            floor = hand.betting.level
            continue
        seat = theirs.actor_index
        assert hand.to_act == (seat,)
        legal = [
            a for a in hand.legal(seat) if a != "raise" or theirs.can_complete_bet_or_raise_to()
        ]
        assert ("raise" in legal) == theirs.can_complete_bet_or_raise_to()
        action = random_action(rng, [*legal, "call"], hand.ranges(seat))
        if "raise" in legal:
            least = theirs.min_completion_betting_or_raising_to_amount
            assert hand.betting.least_raise() == floor + least
        hand.push(action)
        if action.startswith("raise"):
            theirs.complete_bet_or_raise_to(Fraction(hand.betting.spent[seat] - floor))
        else:
            theirs.fold() if action == "fold" else theirs.check_or_call()
    assert not hand.to_act
    return hand, theirs.payoffs
