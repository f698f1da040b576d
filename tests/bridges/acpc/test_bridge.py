import shlex
import sys
from pathlib import Path
from random import Random

import pytest

import arena
from arena.bridges.acpc.deck_check import DECISIONS, DeckCheck
from arena.bridges.acpc.match_state import MatchState
from arena.games.base import replay
from arena.games.poker.betting import actions_in
from arena.host.embedded import open_arena
from arena.plugins import make_game
from arena.processes.launcher import Launcher
from arena.runs.check.findings import Finding
from arena.runs.check.run import check
from protocol.errors import ArenaError
from protocol.records import GameSpec, MatchSpec
from tests.support import until

PLAYER = Path(__file__).parents[3] / "examples" / "bots" / "acpc_player.py"
AWKWARD = """
import os, socket, sys
assert "ARENA_TOKEN" not in os.environ
dealer = socket.create_connection((sys.argv[1], int(sys.argv[2])))
dealer.sendall(b"# a comment\\r\\nVERSION:2.0.0\\r\\n")
for line in dealer.makefile():
    if line.split(":")[2] == "3" and not os.path.exists(__file__ + ".crashed"):
        open(__file__ + ".crashed", "w").close()
        sys.exit(3)
    dealer.sendall(f"; thinking\\r\\n{line.strip()}:x\\r\\n".encode())  # In turn or not.
"""
RECORDER = """
import socket, sys
dealer = socket.create_connection((sys.argv[1], int(sys.argv[2])))
dealer.sendall(b"VERSION:2.0.0\\r\\n")
for line in dealer.makefile():
    with open(__file__ + ".lines", "a") as lines:
        lines.write(line)
    dealer.sendall(f"{line.strip()}:c\\r\\n".encode())
"""


def acpc(*words):
    return "acpc:" + shlex.join([sys.executable, "-S", *map(str, words)])


async def play(game, bots, sets):
    spec, records = GameSpec(game), []
    async with open_arena() as client, Launcher(client, spec, workers=1) as launcher:
        entrants = [player.entrant for player in await launcher.start_all(bots)]
        await client.play(MatchSpec(spec, entrants, sets, seed="1"), records=records.extend)
    return [leg for record in records for leg in record.legs]


@pytest.mark.parametrize(("game", "players"), [("holdem", 3), ("leduc", 2), ("kuhn", 2)])
async def test_an_unmodified_player_plays_its_own_strategy(game, players):
    player = acpc(PLAYER, game, players, "{host}", "{port}")
    raises = 0
    for leg in await play(game, [player, *["random"] * (players - 1)], 15):
        seat = leg.seats.index(0)
        ace = any(card[0] == "A" for card in leg.deal["hole"][seat])
        assert not leg.forfeits
        for state in replay(make_game(GameSpec(game)), leg):
            if state.to_act == (seat,):
                wanted = "raise" if ace and "raise" in state.legal(seat) else "call"
                assert leg.actions[len(state.actions)] == wanted
                raises += wanted == "raise"
    assert raises


@pytest.mark.parametrize(
    ("reply", "played"),
    [("r250", "raise 250"), ("r1", "raise 200"), ("r99999", "raise 20000"), ("r", "call")],
)
async def test_a_no_limit_raise_is_moved_into_its_range(tmp_path, reply, played):
    (script := tmp_path / "sizer.py").write_text(AWKWARD.replace(":x", f":{reply}"))
    _, on_the_button = await play("nlhe", [acpc(script), "caller"], 1)
    assert (on_the_button.actions[0], on_the_button.forfeits) == (played, None)


@pytest.mark.parametrize("suffix", ["", "/"], ids=["in memory", "over a websocket"])
async def test_a_player_hears_every_state_once_and_in_order(tmp_path, suffix):
    (script := tmp_path / "recorder.py").write_text(RECORDER)
    spec, records, raiser = GameSpec("holdem"), [], acpc(PLAYER, "holdem", 2)
    async with (
        open_arena() as host,
        open_arena(host.url + suffix) as client,
        Launcher(client, spec, workers=1) as launcher,
    ):
        entrants = [each.entrant for each in await launcher.start_all([acpc(script), raiser])]
        await client.play(MatchSpec(spec, entrants, 10, seed="1"), records=records.extend)
        game, wanted = make_game(spec), []
        for hand, leg in enumerate(leg for record in records for leg in record.legs):
            seat = leg.seats.index(0)
            for state in replay(game, leg):
                wanted.append(MatchState(game, 2, seat, hand, {}).line(state.view(seat)))
        heard = tmp_path / "recorder.py.lines"
        await until(lambda: wanted[-1] in heard.read_text())
    assert heard.read_text().splitlines() == wanted


async def test_invalid_actions_are_calls_and_a_crash_costs_one_hand(tmp_path):
    (script := tmp_path / "awkward.py").write_text(AWKWARD)
    legs = await play("leduc", [acpc(script), "caller"], 5)
    assert [leg.actions for leg in legs if not leg.crashes] == [["call"] * 4] * 9
    assert [each.reason for leg in legs for each in leg.forfeits or ()] == ["crash"]


async def test_a_player_of_the_low_deck_gets_its_cards_or_a_warning(tmp_path, caplog):
    (script := tmp_path / "old.py").write_text(PLAYER.read_text().replace("'A' in", "'4' in"))
    player = acpc(script, "kuhn", 2)
    for leg in await play("kuhn", [f"{player}:deck=low", acpc(PLAYER, "kuhn", 2)], 110):
        assert (leg.actions[0] == "raise") == (leg.deal["hole"][0] == ["As"])
    assert "deck=low" not in caplog.text
    legs = await play("kuhn", [player, acpc(PLAYER, "kuhn", 2)], 110)
    (warning,) = caplog.messages
    assert [leg.warnings for leg in legs if leg.warnings] == [[warning]]
    assert warning.startswith(player) and "add :deck=low" in warning


@pytest.mark.parametrize(("bias", "ignores"), [(0.0, True), (0.25, False)])
def test_mixed_play_is_told_from_play_that_ignores_the_card(bias, ignores):
    rng, right = Random(1), 0
    for _ in range(100):
        check = DeckCheck()
        for _ in range(DECISIONS):
            rank = rng.randrange(3)
            action = "raise" if rng.random() < 0.3 + bias * rank else "call"
            check.add(rng.choice(["", "c"]), "QKA"[rank], action)
        right += check.ignores_its_card() == ignores
    assert right >= 95


@pytest.mark.parametrize(
    ("game", "bot", "message"),
    [
        ("omaha8", acpc(PLAYER), "play holdem, nlhe, leduc, kuhn, not omaha8"),
        ("kuhn", acpc("-c", "raise SystemExit('no table')"), "status 1: no table\n"),
    ],
)
async def test_a_player_that_cannot_sit_down_is_explained(game, bot, message):
    with pytest.raises(ArenaError, match=message):
        await play(game, [bot], 1)


async def test_a_player_that_connects_and_says_nothing_is_told_from_one_that_does_not_connect():
    mute = "import socket, sys; socket.create_connection(sys.argv[1:]).recv(1)"
    async with open_arena() as client, Launcher(client, GameSpec("nlhe"), patience=2) as launcher:
        with pytest.raises(ArenaError, match="connected, but sent no line of VERSION"):
            await launcher.start(acpc("-c", mute))


@pytest.mark.parametrize("others", [1, 2])
def test_a_round_has_at_most_64_actions_at_a_table_with_such_a_player(tmp_path, others):
    (file := tmp_path / "least.py").write_text(RECORDER.replace(":c", ":r1"))
    bots = acpc(file), *["raiser"] * others
    arena.match("nlhe", *bots, games=1, pairing="none", workers=1, isolate=False)
    betting = file.with_suffix(".py.lines").read_text().split()[-1].split(":")[3]
    assert len(actions_in(betting.split("/")[0])) == 64


async def test_a_check_keeps_to_that_too(monkeypatch):
    async def check_bot(client, launcher, bot, setup):
        yield Finding("rules", "ok", str(setup.game.options))

    monkeypatch.setattr("arena.runs.check.run.check_bot", check_bot)
    assert "'round_actions': 64" in (await check("nlhe", acpc(PLAYER))).checks[0].detail
