import json
from pathlib import Path
from random import Random

import pytest

from arena import plugins
from arena.formats.paramfile import read_values
from arena.games.poker.variants import Omaha8
from bots.learning.players import PolicyPlayer
from bots.mcraise.neural.players import McRaiseEvaluator, McRaisePolicy
from protocol.errors import ArenaError
from protocol.loop import answer
from protocol.params import defaults
from protocol.turns import Turn

VERSION_1 = Path(__file__).parents[3] / "fixtures" / "policy-v1-after-state.json"
SHIPPED = ["mcraise-evaluator", "mcraise-policy", "mcraise-td", "mcraise-supervised-td"]


def mean_payoff(bot, rival, sets):
    game, rng, total = Omaha8(), Random("test"), 0.0
    params = {each: defaults(each.params) for each in (bot, rival)}
    for _ in range(sets):
        deal, seed = game.deal(rng, 2), rng.getrandbits(52)
        for own in (0, 1):
            hand = game.start(deal, 2)
            while hand.to_act:
                seat = hand.betting.actor
                player, view, legal = (
                    bot if seat == own else rival,
                    hand.view(seat),
                    hand.betting.choices(),
                )
                turn = Turn(
                    0,
                    "omaha8",
                    0,
                    seat,
                    view,
                    legal,
                    params[player],
                    seed + seat,
                    len(hand.betting.text),
                )
                action = answer(player, turn).action
                assert action in legal
                hand.push(action)
            total += hand.payoffs[own]
    return total / (2 * sets)


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_player_beats_mcraise(name):
    assert mean_payoff(plugins.load("bot", name)(), plugins.load("bot", "mcraise")(), 500) > 0.1


@pytest.mark.parametrize("name", ["evaluator", "td", "supervised-td"])
def test_a_board_reading_evaluator_beats_a_caller(name):
    bot = plugins.load("bot", f"mcraise-board-{name}")()
    assert mean_payoff(bot, plugins.load("bot", "caller")(), 100) > 0.2


@pytest.mark.parametrize("name", ["policy", "lr"])
def test_a_board_reading_policy_takes_more_from_a_raiser_than_the_board_reader_does(name):
    """These two barely beat a caller, which was not in their pool."""
    bot, raiser = plugins.load("bot", f"mcraise-board-{name}")(), plugins.load("bot", "raiser")()
    reader = plugins.load("bot", "mcraise")(reads_board=True)
    assert mean_payoff(bot, raiser, 150) > mean_payoff(reader, raiser, 150) + 0.5


@pytest.mark.parametrize(("player", "size"), [(McRaiseEvaluator, 141), (McRaisePolicy, 163)])
def test_scratch_gives_small_random_weights_by_seed(player, size):
    one, again, other = (player(scratch=seed).params["weights"].default for seed in (1, 1, 2))
    assert one == again != other != player().params["weights"].default
    assert len(one) == size and max(map(abs, one)) < 0.4


def test_tuning_from_scratch_changes_the_weights_and_writes_a_file_that_plays(cli, tmp_path):
    flags = "--opponent caller --games 200 --test-games 8 --seed 1 --workers 1 --out w.toml"
    cli("tune", "omaha8", "mcraise-policy:scratch=1", *flags.split())
    weights = read_values(tmp_path / "w.toml")["weights"]
    assert weights != McRaisePolicy(scratch=1).params["weights"].default
    assert McRaisePolicy().params["weights"].check(weights) == weights


def test_a_trained_file_plays_in_the_arena_beside_the_tree_search(cli):
    cli("train", "holdem", "td:batch=20", "--steps", 60, "--seed", 1, "--out", "td.json")
    bots = "policy:file=td.json", "mcraise-mcts:simulations=200,deals=32", "caller"
    result = json.loads(
        cli("match", "holdem", *bots, "--games", 12, "--seed", 1, "--workers", 1, "--json").stdout
    )
    assert [bot["forfeits"] for bot in result["bots"]] == [0, 0, 0]


@pytest.mark.parametrize(
    ("hole", "action"), [(["As", "2s", "Kh", "Qd"], "raise"), (["Jh", "Jd", "Tc", "9h"], "fold")]
)
def test_a_version_1_file_still_raises_the_nuts_and_folds_a_lost_hand(hole, action):
    view = {
        "hole": hole,
        "board": ["3s", "4s", "5s", "Kd", "8c"],
        "betting": "cc/cc/cc/r",
        "spent": [3, 1],
    }
    turn = Turn(0, "omaha8", 0, 1, view, ("fold", "call", "raise"), {}, 1, 0)
    assert PolicyPlayer(VERSION_1).act(turn) == action


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('"mcraise-12"', '"raw"', "with inputs 'mcraise-12'"),
        ('"name":"omaha8"', '"name":"leduc"', "must be for omaha8 or holdem"),
        ('"outputs":1', '"outputs":1,"rectified":true', "10 logistic hidden units"),
        ('"inputs":12,"hidden":10', '"inputs":5,"hidden":20', "12 inputs"),
    ],
)
def test_a_file_that_does_not_fit_is_refused(tmp_path, old, new, complaint):
    text = VERSION_1.read_text()
    (tmp_path / "bad.json").write_text(text.replace(old, new))
    with pytest.raises(ArenaError, match=complaint):
        PolicyPlayer(tmp_path / "bad.json")
