import asyncio
import json
import os
import shutil
import signal

import pytest

import arena
from arena.runs.tournament.league import admission
from arena.runs.tournament.run import tournament
from arena.sources.freezing import find_frozen, freeze, frozen_folder, keep_frozen
from arena.sources.parsing import parse_bot
from protocol.errors import ArenaError
from tests.support import local_arena, start, until, wait_for

BOT = """
from arena import Bot

class Mine(Bot):
    def act(self, turn):
        return {move!r} if {move!r} in turn.legal else "call"
"""
FEW_DEALS = """
from arena.games.pennies import Pennies, Toss

class Few(Pennies):
    win_loss = True

    def numbered_deal(self, number, rng, players):
        return {{"opening": number % {openings}}}

    def start(self, deal, players):
        return Call()

class Call(Toss):
    stakes = (0.0, 1.0)

    def push(self, *actions):
        super().push(*actions)
        self.payoffs = [float(action == "heads") for action in actions]
"""
PLAIN = {"game": "holdem", "format": "league", "seed": 1, "workers": 1}


def states(run="last"):
    try:
        return {x.label: x.state for x in arena.load(run).league.versions}
    except ArenaError:
        return {}


def test_a_script_ranks_bots_at_tables_of_mixed_sizes_and_raising_the_total_goes_on():
    bots = ["random", "raiser", "caller", "other=random"]
    first = arena.tournament(bots=bots, seats="2-3", games=400, **PLAIN)
    more = arena.tournament(bots=bots, seats=[3, 2], games=700, **PLAIN)
    assert more.id == first.id and 400 <= first.games < 403 and 700 <= more.games < 703
    assert {len(match.bots) for match in more.matches} == {2, 3}
    assert sum(row.rating for row in more.standings) == pytest.approx(0, abs=1e-4)
    assert sum(row.chance for row in more.standings) == pytest.approx(1)
    assert {row.name for row in more.standings} == {"random", "raiser", "caller", "other"}


def test_a_league_counts_wins_draws_and_losses():
    result = arena.tournament(
        bots=["a=random", "b=random"], games=60, **PLAIN | {"game": "campaign"}
    )
    one, other = result.standings
    assert (one.wins, one.draws, one.losses) == (other.losses, other.draws, other.wins)
    assert one.wins + one.draws + one.losses == one.games
    assert f"{one.wins}-{one.draws}-{one.losses}" in repr(result)


def test_a_change_of_format_is_not_also_called_one_of_games(caplog):
    for format in ("round-robin", "league"):
        arena.tournament(bots=["random", "raiser"], games=20, **PLAIN | {"format": format})
    assert "there is a change of format." in caplog.text


def test_seeking_the_best_stops_by_itself():
    result = arena.tournament(bots=["random", "raiser"], aim="best", **PLAIN)
    assert result.league.best == "raiser@1" and result.games < 2000
    assert result.report().verdict == "raiser is the best, with 95% confidence."


@pytest.mark.parametrize("openings, warning", [(1, "repeat their games"), (3, "The 3 openings")])
def test_games_that_repeat_across_short_matches_name_no_best(tmp_path, openings, warning):
    (file := tmp_path / "few.py").write_text(FEW_DEALS.format(openings=openings))
    for move in (moves := ("heads", "tails")):
        (tmp_path / f"{move}.py").write_text(BOT.format(move=move))
    keywords = PLAIN | {"game": file, "aim": "best", "games": 1000}
    result = arena.tournament(bots=[tmp_path / f"{move}.py" for move in moves], **keywords)
    assert result.league.best is None and result.games < 200
    assert [row.margin for row in result.standings] == [None, None]
    assert warning in result.warnings[0]


@pytest.mark.parametrize(
    "keys, message",
    [
        ('aim = "best"', 'aim is only for format = "league"'),
        ('seats = "2-3"', 'only format = "league" mixes'),
        ('format = "league"\nseats = "2 to 3"', "several as in 2-4"),
        ('format = "league"\naim = "bset"', "Did you mean 'best'"),
    ],
)
def test_wrong_keys_are_refused(league, keys, message):
    with pytest.raises(ArenaError, match=message):
        league(3, keys)


def test_a_copy_stays_as_it_was_and_is_found_by_its_digest(tmp_path):
    for name in ("bot.sh", "weights.txt", "unnamed.txt"):
        (tmp_path / name).write_text(name)
    spec = parse_bot(f"exec:sh bot.sh --net={tmp_path / 'weights.txt'}", tmp_path)
    folder = frozen_folder("a") / f"{spec.version.digest}-1"
    keep_frozen(freeze(spec, folder), folder)
    for name in ("bot.sh", "weights.txt"):
        (tmp_path / name).write_text("edited")
    found = find_frozen(spec.version.digest[:8].upper())
    named = [found.words[1], found.words[2].removeprefix("--net="), "unnamed.txt"]
    assert [found.path(x).read_text() for x in named] == ["bot.sh", "weights.txt", "unnamed.txt"]


@pytest.mark.skipif(not shutil.which("bwrap"), reason="bubblewrap is not installed")
def test_a_sandboxed_copy_holds_nothing_of_another_entrant(tmp_path):
    (bob := tmp_path / "class" / "bob").mkdir(parents=True)
    (bob / "bot.py").write_text(BOT.format(move="call"))
    (bob / "weights.txt").write_text("secret")
    (bob.parent / "ann.py").write_text(BOT.format(move="raise") + 'WANTED = "bob/weights.txt"\n')
    result = arena.tournament(bob.parent, game="kuhn", format="league", games=2, isolate=False)
    copy = find_frozen(result.league.versions[0].digest).path()
    assert [path.name for path in copy.glob("[!_]*")] == ["ann.py"]


def test_running_a_league_again_brings_back_a_failed_version_only_if_it_can_play(tmp_path):
    (file := tmp_path / "ann.py").write_text(BOT.format(move="raise"))
    keywords = PLAIN | {"bots": {"ann": file, "other": "caller"}, "game": "kuhn", "name": "term"}
    arena.tournament(games=20, **keywords)
    broken = tmp_path / "broken"
    file.write_text(
        BOT.format(move="call")
        + f"\nif __import__('os').path.exists({str(broken)!r}): Mine.act = lambda *_: 'x'"
    )
    broken.touch()
    for _ in range(2):
        arena.tournament(games=600, **keywords)
        assert states() == {"ann@1": "playing", "ann@2": "failed", "other@1": "playing"}
    broken.unlink()
    arena.tournament(games=620, **keywords)
    assert states()["ann@2"] == "playing"


async def test_a_league_that_waits_tells_of_each_hindrance_and_ends_with_its_arena(
    tmp_path, caplog, monkeypatch
):
    monkeypatch.setattr(admission, "LOOK_SECONDS", 0.01)
    async with local_arena() as place:
        following = asyncio.create_task(
            tournament(tmp_path, follow=True, sandbox=False, arena=place.url, **PLAIN)
        )
        await until(lambda: "Waiting for new versions" in caplog.text or following.done())
        for times in (1, 2):
            (tmp_path / "retire.txt").write_text("nobody@1")
            await until(lambda n=times: caplog.text.count("no version 'nobody@1'") == n)
            (tmp_path / "retire.txt").unlink()
            (tmp_path / f"new{times}.py").write_text("(")
            await until(lambda n=times: f"new{n}@1 is not entered" in caplog.text)
    with pytest.raises(ArenaError, match="lost the connection"):
        await asyncio.wait_for(following, 30)


def test_a_league_follows_its_folder_and_a_kill_loses_nothing(tmp_path, cli):
    (folder := tmp_path / "class").mkdir()
    command = ["tournament", folder, "--game", "kuhn", "--format", "league", "--workers", 1]
    command += ["--no-isolate", "--games"]
    process = start(*command, 10**6, "--follow")
    try:
        wait_for(lambda: os.path.exists(os.environ["ARENA_DB"]))  # noqa: PTH110
        (folder / "ann.py").write_text(BOT.format(move="raise"))
        (bob := folder / "bob").mkdir()
        (bob / "source").write_text(BOT.format(move="fold"))
        (bob / "build.txt").write_text("cp source built.py\n")
        (bob / "bot.py").write_text("from built import Mine\nclass Bob(Mine): pass\n")
        wait_for(lambda: states() == {"ann@1": "playing", "bob@1": "playing"})
        assert "running already" in cli(*command, 100, status=1).stderr
        (folder / "ann.py").write_text(BOT.format(move="call"))
        (bob / "build.txt").write_text("echo no such library; false\n")
        wanted = {"ann@1": "earlier", "bob@1": "playing", "ann@2": "playing", "bob@2": "failed"}
        wait_for(lambda: states() == wanted and arena.load().standings[1].games)
        (folder / "retire.txt").write_text("ann@2\n")
        wait_for(lambda: states() == wanted | {"ann@1": "playing", "ann@2": "retired"})
        (folder / "retire.txt").unlink()
    finally:
        process.send_signal(signal.SIGKILL)
        process.communicate()
    assert not (bob / "built.py").exists()

    done = cli(*command, 1, "--json", "--retire", "bob@1")
    result = json.loads(done.stdout)
    assert "no such library" in done.stderr
    assert states() == wanted | {"ann@1": "playing", "ann@2": "retired", "bob@1": "retired"}
    # The kill may leave a match with no games, which the league does not count.
    newest = arena.match("kuhn", "caller", "caller", games=2).id
    stored = [arena.load(run).games for run in range(2, newest)]
    assert result["games"] == sum(stored)
    digest = next(x.digest for x in arena.load(1).league.versions if x.label == "ann@2")
    assert arena.match("kuhn", f"version:{digest}", "caller", games=20).bots[0].mean == 0
    arena.delete(1)
    assert not list(frozen_folder().iterdir())
