from random import Random

from arena.bridges.acpc.match_state import MatchState
from arena.formats.acpc_notation import LOW_DECK
from arena.games.poker.betting import ACTIONS, Betting
from arena.games.poker.variants import Holdem, Leduc

GAME = Holdem()
DEAL = {"hole": [["Td", "As"], ["8h", "Tc"]], "board": ["2c", "8c", "3h", "9c", "Kh"]}


def state_after(letters, seat):
    hand = GAME.start(DEAL, 2)
    for letter in letters:
        hand.push(ACTIONS[letter])
    return MatchState(GAME, 2, seat, 0, {}).line(hand.view(seat))


def test_cards_show_only_when_the_protocol_says():
    assert state_after("", 1) == "MATCHSTATE:1:0::|8hTc"
    assert state_after("rrc", 0) == "MATCHSTATE:0:0:rrc/:TdAs|/2c8c3h"
    assert state_after("rrcrf", 0) == "MATCHSTATE:0:0:rrc/rf:TdAs|/2c8c3h"
    assert state_after("cccccccrc", 0) == "MATCHSTATE:0:0:cc/cc/cc/crc:TdAs|8hTc/2c8c3h/9c/Kh"


def test_the_low_deck_renames_every_card():
    hand = (leduc := Leduc()).start({"hole": [["Qh"], ["As"]], "board": ["Ks"]}, 2)
    for _ in range(4):
        hand.push("call")
    line = MatchState(leduc, 2, 1, 7, LOW_DECK["leduc"]).line(hand.view(1))
    assert line == "MATCHSTATE:1:7:cc/cc:2c|4d/3d"


def test_after_forfeits_a_player_still_sees_legal_betting_and_the_right_turn():
    rng, ghosts = Random(1), 0
    for _ in range(300):
        players = rng.randint(2, 5)
        hand = GAME.start(GAME.deal(rng, players), players)
        state = MatchState(GAME, players, 0, 0, {})
        while hand.to_act:
            hand.push(rng.choice(["fold", *hand.legal(0), "call", "call"]))
            if (line := state.line(hand.view(0))) is None:
                assert not hand.to_act
                continue
            text, seen = line.split(":")[3], Betting(GAME.stakes, players)
            for letter in text.replace("/", ""):
                assert ACTIONS[letter] in seen.choices()
                seen.bet(ACTIONS[letter])
            assert (seen.text, seen.actor, seen.spent) == (
                text,
                hand.betting.actor,
                hand.betting.spent,
            )
            ghosts += text != hand.betting.text
    assert ghosts
