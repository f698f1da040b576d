from random import Random

import pytest

from arena.conditions.luck import checked_policy
from arena.games.actions import random_action
from arena.games.poker.betting import actions_in
from arena.games.poker.variants import NoLimitHoldem
from bots.nolimit.player import McRaiseNoLimit
from bots.nolimit.tuned import McRaiseNoLimitTuned
from examples.bots.pot_bettor import PotBettor
from protocol.turns import Turn

BOT = McRaiseNoLimit()


def asked(bot, hand):
    (seat,) = hand.to_act
    params = {name: param.default for name, param in bot.params.items()}
    view, legal = hand.view(seat), hand.legal(seat)
    return bot.act(Turn(0, "nlhe", 0, seat, view, legal, params, 7, 0, ranges=hand.ranges(seat)))


def policy(hole, betting):
    board = ["Ks", "9s", "4s", "Jd", "2c"]
    hand = NoLimitHoldem().start({"hole": [hole.split()] * 2, "board": board}, 2)
    for action in actions_in(betting):
        hand.push(action)
    return asked(BOT, hand)


@pytest.mark.parametrize(
    "bot", [BOT, McRaiseNoLimitTuned(), PotBettor()], ids=["default", "tuned", "example"]
)
def test_it_states_odds_of_legal_actions_at_any_table(bot):
    rng = Random(1)
    for stack, players in [("200", 2), ("3/50/12", 3), ("20", 10)] * 10:
        game = NoLimitHoldem(stack)
        hand = game.start(game.deal(rng, players), players)
        while hand.to_act:
            legal, ranges, said = hand.legal(0), hand.ranges(0), asked(bot, hand)
            assert checked_policy({said: 1} if isinstance(said, str) else said, legal, ranges)
            hand.push(random_action(rng, [*legal, "call"], ranges))


def test_it_calls_an_all_in_with_aces_and_folds_rags():
    assert policy("Ah Ad", "r20000") == {"call": 1}
    assert policy("7h 2d", "r20000") == {"fold": 1}


def test_it_raises_the_best_hand_on_the_river():
    assert all(each.startswith("raise") for each in policy("As Qs", "cc/cc/cc/r300"))


def test_a_large_bet_means_more_than_a_small_one():
    assert "fold" not in policy("Jh 5d", "cc/cc/cc/r200")
    assert policy("Jh 5d", "cc/cc/cc/r3000") == {"fold": 1}
