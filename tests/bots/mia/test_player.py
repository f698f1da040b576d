import pytest
from click.testing import CliRunner

from arena.formats.paramfile import read_values
from arena.games.loa.moves import SCORES
from arena.games.loa.state import Board
from arena.host.embedded import open_arena
from arena.plugins import read_game
from arena.processes.launcher import Launcher
from bots.cli.count import count
from bots.cli.undecided import undecided
from bots.mia import judge
from bots.mia.categories import CATEGORIES, EVEN_COST
from bots.mia.player import Mia, MiaTuned, timed
from bots.mia.settings import TECHNIQUES, Limits
from bots.mia.weights import FEATURES, category_costs, shipped, starting_values
from protocol.errors import ArenaError
from protocol.params import check_params, defaults
from protocol.records import GameSpec, MatchSpec
from protocol.turns import Turn

WIN = ["d1-b3", "h5-g4", "b1-b4", "g4xg1", "b4-e7", "a3xc1", "b3-e6", "h3xf1", "e1-e5"]


def turn_for(bot, moves, legal=None, **params):
    board = Board(moves)
    seat = board.position.turn
    values = defaults(bot.params) | params
    return Turn(0, "loa", 0, seat, board.view(seat), legal or board.legal(seat), values, 0, 0)


def test_it_reports_its_search():
    bot = Mia()
    turn = turn_for(bot, WIN[:-1])
    move = bot.act(turn)
    assert Board([*WIN[:-1], move]).payoffs == [1, 0]
    assert turn.info | {"nodes": 0} == {"depth": 1, "score": 9999, "nodes": 0, "pv": [move]}
    turn = turn_for(bot, [])
    bot.act(turn)
    assert turn.info["nodes"] == 20_000


def test_each_technique_has_an_option():
    for name in TECHNIQUES:
        memory = Mia(depth=2, **{"null_move": True, "multi_cut": True, name: False}).engine.memory
        assert [each for each in TECHNIQUES if not memory[each]] == [name]
        assert not memory["careful_pruning"]


def test_it_prunes_by_null_moves_and_multi_cut_only_if_asked():
    for careful in (False, True):
        memory = Mia(careful_pruning=careful).engine.memory
        assert memory["null_move"] == memory["multi_cut"] == memory["careful_pruning"] == careful


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"nodes": 0}, "nodes must be from 1"),
        ({"depth": 31}, "depth must be from 1 to 30"),
        ({"deepening": False}, "needs depth=N"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ArenaError, match=message):
        Mia(**options)


def test_turns_that_it_cannot_play_are_refused():
    bot = Mia(nodes=100)
    for change, message in [({"task": "score"}, "mia-judge"), ({"board": ["bw" * 4] * 8}, "to 12")]:
        turn = turn_for(bot, [])
        turn.view |= change
        with pytest.raises(ArenaError, match=message):
            bot.act(turn)


@pytest.mark.parametrize("increment", [None, 0.0, 0.01, 60.0])
def test_a_turn_never_plans_on_all_its_time(increment):
    for time_left in (0.001, 0.02, 0.5, 600.0):
        limits = timed(Limits(nodes=7), time_left, increment)
        assert time_left / 100 < limits.seconds < time_left
        assert limits.nodes == 7
    assert timed(Limits(), 0.0, increment).seconds > 0


def test_a_trait_moves_the_categories_that_have_it():
    start = starting_values() | {"categories": [2.0] * 300}
    costs = category_costs(start | {"traits": [float(n == 11) for n in range(18)]})
    assert costs.tolist() == [2 + (name.split("-")[2] == "centre") for name in CATEGORIES]


def test_contrast_stretches_the_costs_within_their_bounds():
    def costs(**changes):
        return category_costs(starting_values() | changes)

    assert costs().tolist() == starting_values()["categories"]
    assert costs(contrast=0.0) == pytest.approx(EVEN_COST)
    stretched = costs(contrast=2.0, least_cost=1.0)
    assert (stretched.min(), stretched.max()) == (1.0, 4.0)
    assert ((stretched > costs()) <= (costs() > EVEN_COST) | (costs() < 1)).all()


def test_the_shipped_results_load():
    tuned = defaults(MiaTuned.params)
    assert tuned == shipped("game-result")
    evaluation = starting_values() | shipped("evaluation")
    assert evaluation != starting_values()
    for name in ("game-result", "move-score"):
        values = check_params("mia", Mia.params, shipped(name))
        assert (category_costs(values) != category_costs(evaluation)).any()
        assert all(values[feature] == evaluation[feature] for feature in FEATURES)


@pytest.fixture
def scores_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(judge, "cache_dir", lambda: tmp_path)
    return tmp_path


def test_the_judge_scores_for_the_side_that_moved(scores_folder):
    bot = judge.Judge(nodes=2000)
    assert bot.act(turn_for(bot, [], ["b1-b3", "judge"])) == "judge"
    assert bot.act(turn_for(bot, WIN, SCORES)) == "100"
    assert bot.act(turn_for(bot, WIN[:-1], SCORES)) == "-100"


def test_the_judge_keeps_scores_for_its_own_settings_alone(scores_folder):
    def searched(nodes, **params):
        bot = judge.Judge(nodes=nodes)
        bot.engine.memory["nodes"] = 0
        return bot.act(turn_for(bot, WIN[:3], SCORES, **params)), bot.engine.memory["nodes"]

    score, nodes = searched(2000)
    assert nodes == 2000
    assert searched(2000) == (score, 0)
    assert searched(2000, walls=1.0)[1] == 2000
    assert searched(3000)[1] == 3000


def test_a_neutral_judge_pays_no_heed_to_the_categories(scores_folder):
    def scores(neutral, **params):
        bot = judge.Judge(nodes=2000, neutral=neutral)
        return [bot.act(turn_for(bot, WIN[:length], SCORES, **params)) for length in range(1, 5)]

    cheap = [0.5] * len(CATEGORIES)
    assert scores(True) == scores(True, categories=cheap) != scores(False, categories=cheap)


def test_games_are_cut_short_where_they_are_decided(scores_folder):
    games, out = scores_folder / "games.txt", scores_folder / "undecided.txt"
    games.write_text(" ".join(WIN))

    def cut(margin):
        flags = ["--out", str(out), "--nodes", "500", "--margin", str(margin)]
        return CliRunner().invoke(undecided, [str(games), *flags]).output

    assert cut(20_000) == "Kept 5 of 5 positions.\n"
    cut(9000)
    kept = out.read_text().split()
    assert kept == WIN[: len(kept)] and 4 < len(kept) < len(WIN)
    assert "no undecided position" in cut(1)
    assert out.read_text().split() == kept


def test_a_damaged_cache_is_named(scores_folder):
    other = judge.Scores("two").path
    for each in scores_folder.glob(f"{other.name}*"):
        each.unlink()
    other.write_bytes(b"not a database" * 100)
    with pytest.raises(ArenaError, match=f"{other.name}.*safe to delete"):
        judge.Scores("two")


async def play(client, launcher, game, bots, sets):
    entrants = [player.entrant for player in await launcher.start_all(bots)]
    run = (await client.play(MatchSpec(game, entrants, sets, seed="1"))).run
    assert [bot["forfeits"] for bot in run.summary["bots"]] == [0, 0]
    return run.summary["bots"][0]["mean"], [each async for each in client.sets(run.id)]


async def test_self_play_feeds_the_counter_and_the_judge(tmp_path):
    games, counted = tmp_path / "games.txt", tmp_path / "counted.toml"
    good, bad = "mia:nodes=500", "mia:nodes=500,concentration=0,centralisation=0,uniformity=-3"
    async with open_arena() as client, Launcher(client, None, workers=1) as launcher:
        mean, sets = await play(client, launcher, GameSpec("loa"), [good, bad], 6)
        assert mean > 0.7
        # One process served every game and both sides. A fresh bot answers each turn alike.
        bot, record = Mia(nodes=500), sets[-1].legs[0]
        for index in range(4 + record.seats.index(0), len(record.actions), 2):
            assert bot.act(turn_for(bot, record.actions[:index])) == record.actions[index]

        games.write_text("\n".join(" ".join(leg.actions) for each in sets for leg in each.legs))
        assert CliRunner().invoke(count, [str(games), "--out", str(counted)]).exit_code == 0
        assert len(set(read_values(counted)["categories"])) > 50

        game, judging = read_game(f"loa-moves:games={games}"), "mia-judge:nodes=4000"
        better, _ = await play(client, launcher, game, [f"{good},params={counted}", judging], 50)
        worse, _ = await play(client, launcher, game, [bad, judging], 50)
        assert better > worse + 2
