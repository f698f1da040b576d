import pytest
from pokerkit import Automation, FixedLimitTexasHoldem, HandHistory

from arena.formats.registry import read_games
from protocol.errors import ArenaError
from tests.support import DATA, needs_data


@needs_data
def test_the_dealers_own_log_adds_up():
    games = read_games(DATA / "acpc" / "heads-up-limit.log")
    legs = [leg for record in games.sets for leg in record.legs]
    assert (games.game.name, games.names, len(legs)) == ("holdem", ["p1", "p2"], 1000)
    assert sum(leg.payoffs[leg.seats.index(0)] for leg in legs) == 45.5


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
        ("STATE:0:r300f:AsAh|7c2d:-100|100:a|b", "lacks: no-limit"),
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
