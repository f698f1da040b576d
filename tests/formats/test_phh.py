import json
import tomllib
from random import Random

import pytest
from pokerkit import Automation, HandHistory, NoLimitTexasHoldem

from arena.formats.registry import read_games
from protocol.errors import ArenaError
from tests.support import DATA, needs_data

DEALT = ["d dh p1 AsAh", "d dh p2 7c2d"]
CHECKED_DOWN = [
    *("p2 cc", "p1 cc", "d db 3s8dQs", "p1 cc", "p2 cc"),
    *("d db Jh", "p1 cc", "p2 cc", "d db 5c", "p1 cc", "p2 cc"),
]


def hand(*actions, dealt=DEALT, **changes):
    fields = {
        "variant": "FT",
        "antes": [0, 0],
        "blinds_or_straddles": [1, 2],
        "small_bet": 2,
        "big_bet": 4,
        "starting_stacks": [100, 100],
        "actions": [*dealt, *actions],
    }
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in (fields | changes).items())


@pytest.mark.filterwarnings("ignore:There is no reason for this player to fold")
@pytest.mark.parametrize("players", [2, 3, 6])
def test_pokerkit_gets_the_same_holdem_payoffs(export, players):
    names = ['=a "b"', "é\\😀\x7f", *"cdef"][:players]
    records, text = export("phh", "holdem", players, 40 // players, forfeits=0.02, names=names)
    legs = [leg for record in records for leg in record.legs]
    for leg, history in zip(legs, HandHistory.loads_all(text), strict=True):
        *_, state = history
        assert not state.status
        assert [paid / history.small_bet for paid in state.payoffs] == pytest.approx(leg.payoffs)
        assert list(state.stacks) == history.finishing_stacks
        assert history.players == [names[entrant] for entrant in leg.seats]


@pytest.mark.parametrize("players", [2, 5])
def test_pokerkit_gets_the_same_no_limit_payoffs(export, players):
    records, text = export("phh", "nlhe", players, 20 // players)
    legs = [leg for record in records for leg in record.legs]
    for leg, history in zip(legs, HandHistory.loads_all(text), strict=True):
        *_, state = history
        assert [paid / 100 for paid in state.payoffs] == pytest.approx(leg.payoffs, abs=0.03)


RUN_OUT = ["d db 3s8dQs", "d db Jh", "d db 5c"]
THREE = {
    "variant": "NT",
    "min_bet": 2,
    "antes": [0, 0, 0],
    "blinds_or_straddles": [1, 2, 0],
    "starting_stacks": [12, 100, 100],
    "dealt": [*DEALT, "d dh p3 KsKh"],
}
SHORT_ALL_IN = ["p3 cbr 10", "p1 cbr 12", "p2 cc"]
CENTS = {"min_bet": 0.1, "blinds_or_straddles": [0.05, 0.1, 0], "starting_stacks": [1.07, 9, 9]}


@pytest.mark.parametrize(
    ("text", "payoffs"),
    [
        (hand("p2 cbr 3", "p1 cc", *RUN_OUT, starting_stacks=[100, 3]), [1.5, -1.5]),
        (hand("p2 cbr 4", "p1 cc", *RUN_OUT, starting_stacks=[3, 100]), [1.5, -1.5]),
        (hand(*RUN_OUT, starting_stacks=[100, 1]), [0.5, -0.5]),
        (hand("p2 f", antes=[1, 1]), [1, -1]),
        (hand("p2 cbr 4", "p1 f", antes=[0, 3]), [-2.5, 2.5]),
        (hand("p1 f", "p2 f", **THREE | {"blinds_or_straddles": [1, 2, 4]}), [-0.5, -1, 1.5]),
        (hand("p3 cbr 100", "p1 cc", "p2 cc", *RUN_OUT, **THREE), [12, -50, 38]),
        (hand("p3 cbr 9", "p1 cc", "p2 f", *RUN_OUT, **THREE | CENTS), [11.7, -1, -10.7]),
    ],
)
def test_a_hand_is_paid_by_its_own_stacks_antes_and_blinds(read, text, payoffs):
    assert read(text).sets[0].legs[0].payoffs == payoffs


def test_a_short_all_in_does_not_reopen_the_betting(read):
    actions = [*SHORT_ALL_IN, "p3 cbr 100", "p2 f", *RUN_OUT]
    with pytest.raises(ArenaError, match="not one of fold, call"):
        read(hand(*actions, **THREE))
    assert read(hand(*actions, **THREE, _rules="acpc")).sets[0].legs[0].payoffs == [12, -6, -6]


def test_pokerkit_loads_omaha(export):
    _, text = export("phh", "omaha8", sets=2)
    assert [history.variant for history in HandHistory.loads_all(text)] == ["FO/8"] * 4


@needs_data
def test_real_hands_pay_what_they_did():
    paths = sorted(DATA.glob("phh/*.phh"))
    assert len(paths) == 7
    for path in paths:
        fields = tomllib.loads(path.read_text())
        stacks = zip(fields["starting_stacks"], fields["finishing_stacks"])
        won = [(end - start) / fields["small_bet"] for start, end in stacks]
        assert read_games(path).sets[0].legs[0].payoffs == won


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        (hand("p2 cbr 4", "p1 cbr 6", "p2 cbr 8", "p1 cbr 10", "p2 f"), "a fifth bet"),
        (hand("p2 f", variant="PO"), "the variant 'PO'"),
        (hand(*CHECKED_DOWN, finishing_stacks=[101, 98]), "a rake"),
        (hand(*CHECKED_DOWN, "p1 sm", "p2 sm 7c2d"), "mucking a winning hand"),
        (hand(*CHECKED_DOWN, dealt=[DEALT[0], "d dh p2 ????"]), "a showdown with cards that"),
    ],
)
def test_a_rule_that_we_lack_is_named_and_costs_only_that_hand(read, text, rule):
    with pytest.raises(ArenaError, match=f"needs a rule that the arena lacks: {rule}"):
        read(text)
    games = read(f"[1]\n{text}[2]\n{hand('p2 f')}")
    assert [leg.payoffs for record in games.sets for leg in record.legs] == [[0.5, -0.5]]
    assert len(games.notes) == 1
    assert "1 game left out, at line 1, hand 1: it needs a rule" in games.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (hand("p1 cc"), "out of turn: p2"),
        (hand("p2 cbr 5"), "that would be 4"),
        (hand("p2 cc", "p1 cc", "p1 cc"), "needs 3 board cards"),
        (hand("p2 cc"), "stops before the game is over"),
        (hand("p2 f", "p1 cc"), "after the hand is over"),
        (hand("p2 f", dealt=["d dh p1 AsAh", "d dh p2 As2d"]), "As is dealt twice"),
        (hand("p2 f", finishing_stacks=[99, 101]), "give p1 -1, but the rules give \\+1"),
        (hand(*CHECKED_DOWN, "p1 sm KsKh"), "other cards than it was dealt"),
        (hand("p3 f"), "no player 'p3'"),
    ],
)
def test_a_hand_that_breaks_the_rules_is_refused(read, text, message):
    with pytest.raises(ArenaError, match=f"hand 1: .*{message}"):
        read(text)


def test_cards_that_are_first_seen_at_the_showdown_count(read):
    text = hand(*CHECKED_DOWN, "p2 sm QhQd # a set", dealt=[DEALT[0], "d dh p2 ????"])
    assert read(text).sets[0].legs[0].payoffs == [-1, 1]


def test_a_game_that_phh_lacks_is_refused(export):
    with pytest.raises(ArenaError, match="--format acpc"):
        export("phh", "leduc")


def test_hands_that_are_unfinished_or_unreadable_share_a_note_for_each_reason(read):
    good, unfinished = hand("p2 f"), hand("p2 cc")
    broken = good.replace("variant =", "variant")
    hands = [good, broken, unfinished, hand("p2 dances"), "", unfinished, good]
    games = read("# Mine\n" + "".join(f"[{n % 6}]\n{text}" for n, text in enumerate(hands)))
    assert ([record.number for record in games.sets], games.left_out) == ([0, 6], 5)
    second = good.count("\n") + 3
    unreadable, stopped = games.notes
    assert f"3 games left out, the first at line {second}, hand 1: " in unreadable
    assert f"line {second + 1}: this is not valid TOML" in unreadable
    assert "2 games left out" in stopped and "hand 2: it stops before the game is over" in stopped


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("players", [2, 3, 5])
def test_pokerkits_hands_with_short_stacks_and_odd_chips_are_valid(read, players):
    rng, histories = Random(players), []
    for _ in range(40):
        game = NoLimitTexasHoldem(tuple(Automation)[:3], False, rng.randrange(2), (2, 5), 5)
        state = game([rng.choice([3, 4, 5, 6, 9, 40]) for _ in range(players)], players)
        cards = iter([*["2c3d", "2d3c", "2h4c", "2s4d", "3h4s"][:players], "AhKhQh", "Jh", "Th"])
        while state.status:  # All play the board, so every pot is split.
            if state.can_deal_hole():
                state.deal_hole(next(cards))
            elif state.can_burn_card():
                state.burn_card("??")
            elif state.can_deal_board():
                state.deal_board(next(cards))
            elif state.can_fold() and state.checking_or_calling_amount and rng.random() < 0.2:
                state.fold()
            elif state.can_check_or_call():
                state.check_or_call()
            elif state.can_select_runout_count():
                state.select_runout_count()
            elif state.can_show_or_muck_hole_cards():
                state.show_or_muck_hole_cards(True)
            else:
                state.push_chips() if state.can_push_chips() else state.pull_chips()
        history = HandHistory.from_game_state(game, state, finishing_stacks=list(state.stacks))
        histories.append(history)
    games = read(HandHistory.dumps_all(histories))
    assert (len(games.sets), games.notes) == (40, [])
