"""What the user is shown of an engine, when it goes wrong and in a transcript."""

import asyncio
import re

import pytest
from msgspec import msgpack

import arena
from arena.execution.chunk_setup import ChunkSetup
from arena.execution.chunks import Chunk, ChunkResult, cut
from arena.execution.helper import Helper
from arena.plugins import read_game
from arena.runs.check.run import check
from arena.sources.packing import PackedBot
from arena.sources.parsing import parse_bot
from protocol.errors import ArenaError
from protocol.records import Adjudication, Entrant, MatchSpec
from tests.bridges.uci.playing import NORMAL, START, exported, games_of

SHALLOW = ":depth=1"


def test_a_crash_is_counted_everywhere_and_the_engine_is_named(mock):
    result = arena.match(START, mock("a", "crash", SHALLOW), mock("b", "", SHALLOW), **NORMAL)
    assert [bot["crashes"] for bot in result.as_json()["bots"]] == [1, 0]
    assert {"a crashed 1 time, first in set 0.", "a is Mock."} <= set(result.report().notes)
    lost, drawn = exported(result, "pgn").split("[Event ")[1:]
    assert '[WhiteCrashes "1"]' in lost and "White disconnects" in lost
    assert '[BlackEngine "Mock"]' in drawn and "Crashes" not in drawn


@pytest.mark.parametrize("referees", [1, 2])
@pytest.mark.parametrize(
    ("fault", "said"), [("crash", "| assertion failed"), ("illegal", "| bestmove e1e8")]
)
def test_a_fault_is_shown_once_with_what_repeats_it(mock, caplog, fault, said, referees):
    bots = mock("a", fault, ":depth=1,hash=8"), mock("b", "", SHALLOW)
    arena.match(START, *bots, **NORMAL | {"games": 6, "referees": referees})
    (shown,) = [each for each in caplog.messages if "To repeat it" in each and "its pv" not in each]
    assert re.match(r"a [a-z ]+ in set \d, leg 1: ", shown) and said in shown
    assert "  setoption name Hash value 8\n" in shown
    assert "  position startpos moves g1f3 g8f6\n  go depth 1\n" in shown
    with open(shown.rpartition("Full log: ")[2]) as log:  # noqa: PTH123
        assert set(re.findall(r"(?:crashed|turn) in set (\d)", log.read())) == {"0", "1", "2"}


@pytest.mark.parametrize("referees", [1, 2])
def test_the_transcript_has_every_line_with_its_bot_and_game(mock, tmp_path, referees):
    (file := tmp_path / "lines").write_text("an earlier run\n")
    bots = mock("a", "crash", SHALLOW), mock("b", "", SHALLOW)
    arena.match(START, *bots, **NORMAL | {"games": 6, "referees": referees}, transcript=file)
    rows = [line.split("\t") for line in file.read_text().splitlines()]
    sent = [text[2:] for _, bot, _, _, text in rows if bot == "b" and text[0] == ">"]
    assert sorted(sent) == sorted(mock.heard("b"))
    assert {game for *_, game, text in rows if text == "< bestmove g1f3"} == {
        f"set {number}, leg {leg}" for number in range(3) for leg in (1, 2)
    }
    assert [bot for _, bot, *_, text in rows if text == "! assertion failed"] == ["a"] * 3


def test_resuming_adds_to_a_transcript(mock, tmp_path):
    arena.match(
        START, mock("a", "", SHALLOW), "random", **NORMAL, transcript=(file := tmp_path / "t")
    )
    first = file.read_text()
    arena.resume(games=4, transcript=file)
    assert first and file.read_text().startswith(first) and "set 1, leg 2" in file.read_text()


async def test_a_helper_on_another_machine_sends_its_lines_and_faults_back(mock):
    bots = [PackedBot.of(parse_bot(each)) for each in (mock("a", "crash", SHALLOW), "random")]
    setup = ChunkSetup(bots, [1, 2], None, 1, 60, transcript=True)
    match = MatchSpec(read_game(START), [Entrant("", "a"), Entrant("", "b")], 9, seed="1")
    match.adjudication = Adjudication(max_moves=2)
    helper, chunk = Helper(1), Chunk("", cut(match, 7, 1), 7, msgpack.encode(setup))
    try:
        result = msgpack.decode(await helper.play(msgpack.encode(chunk)), type=ChunkResult)
    finally:
        await helper.close()
    assert b"set 7, leg 1\t! assertion failed\n" in result.transcript
    assert "a crashed in set 7, leg 1" in result.faults["a crash"]


def test_a_transcript_cannot_replace_an_input(mock, tmp_path):
    (book := tmp_path / "book.epd").write_text(text := "4k3/8/8/8/8/8/4P3/4K3 w - -\n")
    with pytest.raises(ArenaError, match="would replace"):
        arena.match(f"chess:openings={book}", mock("a"), "random", transcript=book, **NORMAL)
    assert book.read_text() == text


def test_an_info_string_is_quoted_when_the_engine_fails(mock):
    with pytest.raises(ArenaError, match=r"\| info string cannot open the network"):
        arena.match(START, mock("a", "complain", SHALLOW), "random", **NORMAL)


def test_lines_after_a_move_are_not_taken_for_the_next_search(mock):
    bots = mock("a", "late", SHALLOW), mock("b", "", SHALLOW)
    result = arena.match(START, *bots, resign="movecount=1,score=400", **NORMAL)
    assert [game["payoffs"] for game in games_of(result)] == [[0.5, 0.5]] * 2
    assert [each[:15] for each in result.bot_warnings] == ["a gave no score"]


def test_an_engine_has_time_to_quit(mock):
    arena.match(START, mock("a", "save", ":depth=1,restart=on"), "random", max_moves=1, **NORMAL)
    assert mock.heard("a").count("saved") == mock.heard("a").count("uci") == 2


def test_an_illegal_principal_variation_is_pointed_out(mock, caplog):
    result = arena.match(START, mock("a", "pv", SHALLOW), mock("b", "", SHALLOW), **NORMAL)
    assert result.bot_warnings == ["a gives illegal principal variations."]
    assert "a2a3 is illegal in its pv g1f3 a2a3" in caplog.text


def test_copy_protection_and_registration(mock):
    with pytest.raises(ArenaError, match=r"^a: .*copy protection"):
        arena.match(START, mock("a", "'copyprotection error'"), "random", **NORMAL)
    bot = mock("b", "'registration error'", SHALLOW)
    result = arena.match(START, bot, "random", max_moves=1, **NORMAL)
    assert "register later" in mock.heard("b") and "b is not registered" in result.warnings[0]


ONE_CRASH = """
import os, pathlib, arena
class Once(arena.Bot):
    def act(self, turn):
        if not (mark := pathlib.Path({mark!r})).exists():
            mark.touch()
            os._exit(1)
        return turn.legal[0]
"""


def test_check_fails_a_bot_that_crashes_only_once(tmp_path):
    (bot := tmp_path / "once.py").write_text(ONE_CRASH.format(mark=str(tmp_path / "mark")))
    result = asyncio.run(check("kuhn", bot))
    assert not result.ok and "crashed" in result.checks[1].detail


def test_each_engine_may_have_its_own_clock(mock):
    bots = mock("a", "", ":clock=2+0.02,hash=8"), mock("b")
    result = arena.match(START, *bots, clock="10+1", max_moves=1, **NORMAL)
    assert "go wtime 2020 btime 11000 winc 20 binc 1000" in mock.heard("a")
    assert "go wtime 11000 btime 2020 winc 1000 binc 20" in mock.heard("b")
    assert '[WhiteTimeControl "2+0.02"]' in exported(result, "pgn")
