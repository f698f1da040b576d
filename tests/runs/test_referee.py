"""Runs through a referee program, with real processes. The referees are sh, which starts fast."""

import asyncio
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import platformdirs
import psutil
import pytest
from msgspec.structs import replace

import arena
import tuner
from arena.runs.check.run import check
from arena.stats import caveats
from protocol.errors import ArenaError
from tests.support import is_running, local_arena, start, until, wait_for

GAME = "referee:sh ref.sh {seed} {players}"
FAIR = """
seed=$1; shift
for bot; do echo $((seed % 20 + ${bot##* })); seed=$((seed / 20)); done
"""
"""A seat scores its luck, and the number that ends its bot's command."""
EXAMPLES = Path(__file__).parents[2] / "examples" / "referees"


@pytest.fixture(autouse=True)
def referee(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (script := tmp_path / "ref.sh").write_text(FAIR)
    return script


def alive(file):
    pids = set(map(int, Path(file).read_text().split()))
    return [each for each in psutil.process_iter() if each.pid in pids and is_running(each)]


async def test_a_test_ends_early_and_needs_no_option():
    result = await arena.match_async(GAME, "new=b 14", "old=b 2", sprt=(0, 100), seed=1)
    assert result.test.accepted == "H1" and result.games < 200 and result.warnings == []


async def test_three_bots_meet_each_seed_from_each_seat_at_any_concurrency():
    game = f"{GAME}:payoff=margin"
    one, three = [
        await arena.match_async(game, "b 9", "b 3", "b 0", games=12, seed=1, workers=workers)
        for workers in (1, 3)
    ]
    assert [bot.mean for bot in one.bots] == pytest.approx([7.5, -1.5, -6])
    assert one.bots == three.bots


async def test_scores_can_be_tested_once_their_range_is_known():
    game, bots = f"{GAME}:payoff=margin", ["b 20", "b 0"]
    with pytest.raises(ArenaError, match="low=N,high=N"):
        await arena.match_async(game, *bots, sequential=(0, 5))
    result = await arena.match_async(f"{game},low=0,high=40", *bots, sequential=(0, 5))
    assert result.test.accepted == "H1"


@pytest.mark.parametrize(
    ("ending", "reason"),
    [("echo 1 0; exit 3", "status 3"), ("sleep 60", "within 1 s"), ("echo won", "needs JSON")],
)
async def test_a_referees_fault_is_nobodys_loss(referee, ending, reason):
    referee.write_text(f'echo "trouble with $2" >&2; {ending}')
    bot = 'b "it\'s {1}"'
    with pytest.raises(ArenaError, match=reason) as caught:
        await arena.match_async(
            GAME, bot, "b 2", games=2, timeout=1 if "sleep" in ending else 60, workers=1
        )
    lines = str(caught.value).splitlines()
    words = shlex.split(lines[lines.index("This repeats the game:") + 1])
    assert words[:2] == ["sh", "ref.sh"] and words[3:] == [bot, "b 2"] and words[2] in lines[0]
    assert f"  | trouble with {bot}" in lines
    stored = await arena.load_async()
    assert (stored.status, stored.games) == ("failed", 0) and "ref.sh" not in stored.error


async def test_a_byte_order_mark_is_no_part_of_the_result(referee):
    referee.write_text(r"printf '\357\273\2771 1'")
    assert (await arena.match_async(GAME, "a", "b", games=2)).bots[0].mean == 0.5


async def test_a_reported_failure_is_a_forfeit(referee):
    referee.write_text("s=$1; shift; for b; do [ $b$((s % 2)) = a0 ] && echo -1 || echo 0; done")
    result = await arena.match_async(GAME, "a", "b", games=16, seed=1)
    failures = result.bots[0].forfeits
    assert 0 < failures < 16 and result.bots[1].forfeits == 0
    assert result.bots[0].mean == (16 - failures) / 32


async def test_a_bot_that_always_fails_ends_the_match(referee):
    referee.write_text("shift; echo broken >&2; for b; do [ $b = a ] && echo -1 || echo 0; done")
    with pytest.raises(ArenaError, match=r"(?s)^a gave no legal.*repeats the game.*\| broken"):
        await arena.match_async(GAME, "a", "b", games=2)


async def test_the_whole_tree_ends_with_its_game(referee):
    escape = "setsid" if shutil.which("setsid") else ""
    referee.write_text(
        "[ -e pids ] && touch second && sleep 600\n"
        f"sleep 600 & a=$!; {escape} sh -c 'echo $$ > left; exec sleep 600' &\n"
        "until [ -s left ]; do sleep 0.01; done; echo $a $! > pids; echo 1 0"
    )
    playing = asyncio.create_task(arena.match_async(GAME, "a", "b", workers=1))
    await until(lambda: Path("second").exists() and not alive("pids"))
    assert not playing.done()
    playing.cancel()
    await asyncio.wait([playing])


def test_the_whole_tree_ends_when_we_are_killed(referee):
    referee.write_text("sleep 600 & echo $$ $! > new; mv new pids; wait")
    with start("match", GAME, "a", "b", "--workers", 1) as command:
        wait_for(Path("pids").exists)
        assert len(alive("pids")) == 2
        command.kill()
    wait_for(lambda: not alive("pids"), 30)


async def test_a_referee_that_draws_its_own_luck_is_reported(referee):
    referee.write_text("echo >> count; n=$(wc -l < count); echo $((n * n * n % 101)) 50")
    result = await arena.match_async(GAME, "a", "b", games=60, workers=1)
    assert any(caveats.SEED_UNSEEN in each and " of 30 games" in each for each in result.warnings)
    result = await arena.match_async("referee:sh ref.sh %P1% %P2%", "a", "b", games=2)
    assert result.warnings == (await arena.load_async()).warnings == [caveats.NO_SEED]


async def test_a_match_is_extended_from_anywhere_but_not_with_another_referee(referee, monkeypatch):
    bots = ["b {n}:n=4", "b 0"]
    whole = await arena.match_async(GAME, *bots, games=12, seed=1)
    await arena.match_async(GAME, *bots, games=4, seed=1)
    monkeypatch.chdir("/")
    for extended, planned in zip((await arena.resume_async(games=12)).bots, whole.bots):
        assert replace(extended, interval=planned.interval) == planned
        assert extended.interval[0] <= planned.interval[0] and extended != planned
        assert extended.interval[1] >= planned.interval[1]
    referee.write_text("echo 1 0")
    with pytest.raises(ArenaError, match=r"ref\.sh has changed"):
        await arena.resume_async(games=20)


async def test_no_game_of_an_edited_referee_counts(referee):
    referee.write_text("echo 'echo 0 1' > new; mv new ref.sh; echo 1 0")
    with pytest.raises(ArenaError, match="two versions of the referee"):
        await arena.match_async(GAME, "a", "b", games=4)
    assert (await arena.load_async()).games == 0


async def test_a_tournament(tmp_path, monkeypatch):
    (file := tmp_path / "league.toml").write_text(
        f'game = "{GAME}"\ngames = 4\n[bots]\nc = "b 0"\n"the best" = "b 60"\nb = "b 30"'
    )
    monkeypatch.chdir("/")
    result = await arena.tournament_async(file)
    assert [row.name for row in result.standings] == ["the best", "b", "c"]


async def test_a_run_of_many_matches_tests_the_seed_in_only_one(referee):
    def replays(games):
        runs = len(Path("count").read_text())
        Path("count").unlink()
        return runs - games

    referee.write_text(f"echo >> count\n{FAIR}")
    Path("all.toml").write_text(f'game = "{GAME}"\ngames = 4\n[bots]\na="b 0"\nb="b 3"\nc="b 6"')
    await arena.tournament_async("all.toml")
    assert replays(3 * 4) == 2
    Path("ranges.toml").write_text("n = { start = 10, low = 0, high = 40, integer = true }")
    best = await tuner.tune_async(
        GAME, "b {n}", opponent="b 9", params="ranges.toml", games=80, test_games=40, seed=1
    )
    assert replays(best.games + best.test_games) == 20


async def test_tuning_fills_the_placeholders_and_its_file_loads():
    Path("ranges.toml").write_text("n = { start = 10, low = 0, high = 40, integer = true }")
    game, keys = f"{GAME}:payoff=score", {"params": "ranges.toml", "games": 200, "seed": 1}
    with pytest.raises(ArenaError, match="'n' would not reach"):
        await tuner.tune_async(game, "b 1", **keys)
    best = await tuner.tune_async(game, "b {n}", test_games=20, out="best.toml", **keys)
    assert best.params["n"] > 10 and best.gain.mean > 0
    result = await arena.match_async(game, "b {n}:params=best.toml", "b 0", games=2)
    assert result.bots[0].mean - result.bots[1].mean == best.params["n"]


@pytest.mark.parametrize(
    ("bot", "keywords", "reason"),
    [
        ("b {n}", {}, "has no value"),
        ("./missing", {}, "no bot file"),
        ("b 1", {"move_time": 1}, "its own time"),
    ],
)
async def test_what_cannot_work_is_refused(bot, keywords, reason):
    with pytest.raises(ArenaError, match=reason):
        await arena.match_async(GAME, bot, "b 0", **keywords)


async def test_check(referee):
    found = (await check(GAME, "b 1", players=3)).checks
    assert [each.status for each in found] == ["ok"] * 4 and "3 seats" in found[0].detail
    referee.write_text("echo oops")
    first, *others = (await check(GAME, "b 1")).checks
    assert first.status == "failed" and "| oops" in first.detail
    assert {each.status for each in others} == {"skipped"}


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_example_with_its_compiled_bot_is_played_exported_and_replayed(cli, tmp_path):
    subprocess.run(["cc", "-o", "stander", EXAMPLES / "stander.c"], check=True)
    command = shlex.join([sys.executable, "-S", str(EXAMPLES / "twenty_one.py")])
    game = f"referee:{command} {{seed}} {{p1}} {{p2}}"
    result = arena.match(game, "wise=./stander 16", "timid=./stander 2", games=4, seed=1)
    assert [(bot.mean, bot.forfeits) for bot in result.bots] == [(1, 0), (0, 0)]
    (tmp_path / "games.jsonl").write_text(cli("export", "last", "--format", "jsonl").stdout)
    shown = cli("replay", "games.jsonl").stdout
    assert shown.count("scores") == 4 and "4 games of referee as reported" in shown


TAGGING = """
echo '{"scores": ['$((${2##* } + $1 % 3)), ${3##* }'], "test_data": {"size": "'$(($1 % 2))'"},'
echo '"player_data": [{"gold": '${2##* }'}, 7],'
echo '"attributes": [{"name": "side", "value": "red", "player": 1}]}'
"""


def test_a_referees_data_become_tags_and_replay_gives_the_command_of_a_game(referee, cli):
    referee.write_text(TAGGING)
    result = arena.match(GAME, "new=b 1", "old=b 2", games=12, seed=1)
    with pytest.raises(ArenaError, match=r"shows no moves.*--by KEY.*gold, seat, seed"):
        arena.explain()
    by_size, by_gold = arena.explain(by="size"), arena.explain(by="gold")
    assert [group.value for group in by_size.groups] == [0, 1] and not by_size.depends_on_play
    assert [group.value for group in by_gold.groups] == [1, None] and by_gold.depends_on_play
    assert [row.get("side") for row in result.records(per="game")[:2]] == [None, "red"]
    shown = cli("replay", "last", "--worst", "new", "--biggest", 1).stdout
    seed = re.search(r"seed +(\d+)", shown)[1]
    assert re.findall("to repeat +(.*)", shown) == [
        f"sh ref.sh {seed} 'b 1' 'b 2'",
        f"sh ref.sh {seed} 'b 2' 'b 1'",
    ]
    assert "In all: old 2; new 0" in shown


async def test_another_accounts_referee_is_not_run_without_trust(tmp_path, monkeypatch):
    async with local_arena() as served:
        await arena.match_async(GAME, "b 1", "b 0", games=2, arena=served.url)
        monkeypatch.setattr(platformdirs, "user_data_path", lambda name: tmp_path / "other")
        with pytest.raises(ArenaError, match=r"(?s)ref\.sh.*--trust"):
            await arena.resume_async(games=4, arena=served.url)
        assert (await arena.resume_async(games=4, arena=served.url, trust=True)).games == 4


@pytest.mark.parametrize("kind", ["match", "tournament"])
async def test_a_run_that_ran_out_of_time_resumes_with_a_longer_timeout(referee, kind):
    referee.write_text("sleep 0.2; echo 1 0")
    Path("cup.toml").write_text(f'game = "{GAME}"\nbots = ["a", "b"]')
    arguments = [GAME, "a", "b"] if kind == "match" else ["cup.toml"]
    with pytest.raises(ArenaError, match="see --timeout"):
        await getattr(arena, f"{kind}_async")(*arguments, games=2, timeout=0.05)
    assert (await arena.resume_async(timeout=300)).games == 2


async def test_a_tuning_run_that_ran_out_of_time_resumes_with_a_longer_timeout(referee):
    referee.write_text("sleep 0.2; echo 1 0")
    Path("n.toml").write_text("[params]\nn = { start = 1, low = 0, high = 9 }")
    sizes = {"games": 40, "test_games": 4, "workers": 16}
    with pytest.raises(ArenaError, match="see --timeout"):
        await tuner.tune_async(
            GAME, "b {n}", params="n.toml", opponent="self", timeout=0.05, **sizes
        )
    assert (await arena.resume_async(timeout=300, workers=16)).games == 40
