import numpy as np
import pytest

from arena.plugins import make_game, read_game
from arena.solving.policy_probe import measured_model
from protocol.errors import ArenaError

pyspiel = pytest.importorskip("pyspiel")


def model_of(text):
    return measured_model(read_game(f"openspiel:game={text}"))


@pytest.mark.parametrize(
    ("text", "peer", "scale"),
    [
        ("kuhn_poker", "kuhn_poker", 1),
        ("leduc_poker", "leduc_poker", 1),
        ("liars_dice,dice_sides=3", "liars_dice(dice_sides=3)", 0.5),
        ("dark_hex,board_size=2", "dark_hex(board_size=2)", 0.5),
    ],
)
def test_a_random_policy_has_openspiels_own_figure(text, peer, scale):
    model, rng, table = model_of(text), np.random.default_rng(0), {}
    for each in model.infosets:
        view = each.views[0]
        odds = rng.dirichlet(np.ones(len(each.legal)))
        table.setdefault(view["information_state"], list(zip(view["action_ids"], odds)))
    policy = [p for each in model.infosets for _, p in table[each.views[0]["information_state"]]]
    expected = scale * pyspiel.nash_conv(pyspiel.load_game(peer), table)
    assert model.measure(np.array(policy))["nash_conv"] == pytest.approx(expected)


def test_a_simultaneous_move_is_not_seen():
    model = model_of("matrix_rps")
    assert model.measure(np.full(6, 1 / 3))["nash_conv"] == pytest.approx(0)
    assert model.measure(np.array([1.0, 0, 0] * 2))["geq"] == [0, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("go", "too large"),
        ("backgammon", "too large"),
        ("matrix_pd", "constant sum"),
        ("kuhn_poker,players=3", "two players"),
    ],
)
def test_other_games_are_refused(text, message):
    with pytest.raises(ArenaError, match=message):
        model_of(text)


def test_tensors_are_in_the_view_only_if_asked_for():
    def first_view(options):
        game = make_game(read_game(f"openspiel:game=tic_tac_toe{options}"))
        return game.start({"chance": "0"}, 2).view(0)

    expected = pyspiel.load_game("tic_tac_toe").new_initial_state().observation_tensor(0)
    assert first_view(",tensors=on") == first_view("") | {"observation_tensor": expected}
