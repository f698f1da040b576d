import pytest
from pokerkit import Automation, FixedLimitTexasHoldem, HandHistory

from arena.formats.registry import read_games
from protocol.errors import ArenaError
from protocol.records import GameSpec
from tests.support import DATA, needs_data


@needs_data
def test_the_dealers_own_log_adds_up():
    games = read_games(DATA / "acpc" / "heads-up-limit.log")
    legs = [leg for record in games.sets for leg in record.legs]
    assert (games.game.name, games.names, len(legs)) == ("holdem", ["p1", "p2"], 1000)
    assert sum(leg.payoffs[leg.seats.index(0)] for leg in legs) == 45.5


@needs_data
@pytest.mark.parametrize("players", [2, 3])
def test_the_dealers_no_limit_logs_replay_to_their_payoffs(players):
    games = read_games(DATA / "acpc" / f"no-limit-{players}-players.log")
    assert (games.game, len(games.sets), games.notes) == (GameSpec("nlhe"), 200, [])


def test_a_called_all_in_shows_the_stack(read):
    games = read("STATE:0:r10000c///:AsAh|7c2d/3s8dQs/Jh/5c:10000|-10000:a|b")
    assert (games.game.options, games.sets[0].legs[0].payoffs) == ({"stack": "100"}, [100, -100])


@pytest.mark.parametrize("kind", ["acpc", "phh"])
@pytest.mark.parametrize(
    ("game", "stack"), [("nlhe", "200"), ("nlhe", "7/30/12.5"), ("holdem", "3.5")]
)
def test_hands_with_stacks_are_read_as_they_were_written(export, read, kind, game, stack):
    records, text = export(kind, game, 3, forfeits=0.02, options={"stack": stack})
    written, found = (
        [leg for each in sets for leg in each.legs] for sets in (records, read(text).sets)
    )
    assert [(leg.actions, leg.payoffs) for leg in found] == [
        (g.actions, g.payoffs) for g in written
    ]


def test_pokerkit_gets_the_same_payoffs(export):
    records, text = export("acpc", "holdem", names=["exec:a b|c", "exec:a b/c"])
    game = FixedLimitTexasHoldem(tuple(Automation), True, 0, (5, 10), 10, 20)
    histories = HandHistory.from_acpc_protocol(game, 1000, text, error_status=True)
    legs = [leg for record in records for leg in record.legs]
    for leg, history in zip(legs, histories, strict=True):
        *_, state = history
        assert [paid / 10 for paid in state.payoffs] == leg.payoffs
    assert text.endswith(":exec_a_b_c_1|exec_a_b_c_2\n")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("STATE:0:rrrrf:AsAh|7c2d:50|-50:a|b", "lacks: a fifth bet"),
        ("STATE:0:r150f:AsAh|7c2d:-100|100:a|b", "from 200 to 20000. If the stacks were not 200"),
        ("STATE:0:ccc:As|Ks|Qs:2|-1|-1:a|b|c", "lacks: a table of 3"),
        ("STATE:0:f:AsAh|7c2d:10|-10:a|b", "line 1: it gives a 10, but the rules of holdem give 5"),
        ("STATE:0:c/crf:AsAh|7c2d/3s8dQs:10|-10:a|b", "do not fit"),
        ("STATE:0:cc/rf:AsAh|7c2d:10|-10:a|b", "the betting needs 3"),
        ("STATE:0:cc:As|2s:1|-1:a|b", "2s is not in this game's deck"),
        ("STATE:0:f:AsAh|7c2d:5|-5:a|b\nSCORE:15|-15:a|b", "line 2: the SCORE of a is 15"),
    ],
)
def test_a_wrong_hand_is_refused_with_its_cause(read, line, message):
    with pytest.raises(ArenaError, match=message):
        read(line)


HEADER = "# name/game/hands/seed m {} 2 0\n"
FOLDED = "STATE:0:f:AsAh|7c2d:5|-5:a|b\n"
BIG_FOLD = "STATE:0:f:AsAh|7c2d:50|-50:a|b\n"


@pytest.mark.parametrize(
    "text",
    [
        HEADER.format("holdem.nolimit.2p.reverse_blinds.game") + BIG_FOLD,
        BIG_FOLD + "STATE:1:r250f:9s9h|Kc2d:-100|100:b|a\n",
        BIG_FOLD + "SCORE:50|-50:a|b\n",
    ],
)
def test_a_no_limit_log_is_never_called_mispaid(read, text):
    assert read(text).game.name == "nlhe"
    games = read(FOLDED + "SCORE:5|-5:a|b\n" + text)
    assert len(games.sets) == 1
    assert ["a change of game, to nlhe" in note for note in games.notes] == [True]


@pytest.mark.parametrize(
    ("line", "game", "deal"),
    [
        ("rc:3c|2c:2|-2", "kuhn", {"hole": [["Ks"], ["Qs"]], "board": []}),
        ("f:3d|4c:-1|1", "leduc", {"hole": [["Ks"], ["Ah"]], "board": []}),
        ("cc/cc:2d|4c/2c:1|-1", "leduc", {"hole": [["Qs"], ["Ah"]], "board": ["Qh"]}),
    ],
)
def test_the_older_dealers_low_deck_is_read(read, line, game, deal):
    games = read(f"STATE:0:{line}:a|b")
    assert (games.game.name, games.sets[0].legs[0].deal) == (game, deal)


def test_damaged_lines_cost_only_their_hands(read):
    unfinished = "STATE:1:cc/:AsAh|7c2d/3s8dQs:0|0:a|b\n"
    text = FOLDED + "STATE:1:f:As\n" + unfinished + FOLDED.replace("5|", "x|") + FOLDED
    games = read(text + "SCORE:20|-20:a|b")
    assert ([record.number for record in games.sets], games.left_out) == ([0, 4], 3)
    assert [note.split(": ", 1)[1] for note in games.notes] == [
        "2 games left out, the first at line 2: it cannot be read: "
        "expected STATE:hand:betting:cards:payoffs:names.",
        "1 game left out, at line 3: it stops before the game is over.",
    ]
