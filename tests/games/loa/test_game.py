import json
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arena.games.book import DEALS_IN_RANGE, TEST_RANGE, TUNING_RANGE, Book
from arena.games.loa.game import LinesOfAction
from arena.games.loa.openings import spread
from arena.plugins import make_game, public_spec, read_game
from protocol.errors import ArenaError
from protocol.records import GameSpec

OPENINGS = ["b1-b3 h2-f2", "c1xa3", "d8-d6 a4-c4 e1-e3"]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("loa") / "openings.txt"


def test_random_openings_are_seeded_varied_and_level():
    game = LinesOfAction()
    deals = [game.deal(Random(seed), 2) for seed in range(200)]
    assert deals[7] == game.deal(Random(7), 2)
    positions = {game.start(deal, 2).position for deal in deals}
    assert len(positions) > 195
    for black, white, _ in positions:
        assert black.bit_count() == white.bit_count() == 12
        assert -0.051 < spread(black) - spread(white) < 0.251


@pytest.mark.parametrize("length", [0, 1, 2, 3, 20])
def test_random_openings_have_the_length_asked_for(length):
    assert len(LinesOfAction(random_moves=length).deal(Random(1), 2)["opening"]) == length


def test_the_move_cap_counts_from_the_opening():
    state = LinesOfAction(max_moves=2).start({"opening": ["b1-b3"]}, 2)
    assert state.view(1)["moves_left"] == 2
    state.push("h2-f2")
    state.push("b8-b6")
    assert (state.payoffs, state.ending) == ([0.5, 0.5], "move cap")
    assert state.actions == ["b1-b3", "h2-f2", "b8-b6"]


def test_a_file_is_read_by_the_user_and_played_in_order(path):
    path.write_text("\n".join(OPENINGS))
    spec = read_game(f"loa:openings={path}")
    path.unlink()
    game = make_game(spec)
    dealt = [" ".join(game.numbered_deal(n, Random(0), 2)["opening"]) for n in range(6)]
    assert dealt == OPENINGS * 2
    assert public_spec(spec, game).options == {}


@pytest.mark.parametrize(
    "content",
    [
        "# Mine\r\n\r\n 1. B1-B3  H2-F2 # sharp\r\nC1:A3\r\n1.d8d6, a4–c4; 2.e1-e3\r\n".encode(),
        "\n".join(OPENINGS).encode("utf-16"),
        "\n".join(json.dumps({"set": 0, "actions": o.split()}) for o in OPENINGS).encode(),
        '"","x"\n"1","{}"\n"2","{}"\n"3","{}"\n'.format(*OPENINGS).encode(),
        ",0\n0,{}\n1,{}\n2,{}\n".format(*OPENINGS).encode(),
        b"sep=;\nV1;V2;V3\nb1b3;h2f2;NA\n;;\nc1a3;NA;NA\nd8d6;a4c4;e1e3\n",
        b"My openings\nof March\n\nno|first|second\n1|b1-b3|h2-f2\n2|c1xa3\n3|d8d6 | a4c4 | e1e3\n",
    ],
)
def test_files_as_people_write_them(content, path):
    path.write_bytes(content)
    assert listed(path) == OPENINGS


def listed(path, options=""):
    return read_game(f"loa:openings={path}{options}").options["openings"]


def test_a_long_book_is_cut_short_and_checked_as_it_is_dealt(path, caplog):
    path.write_text("b1b3\n" * 600 + "b1-b4\n" + "not read\n" * 10)
    game = LinesOfAction(openings=listed(path, ",book_size=601"))
    assert game.numbered_deal(599, Random(0), 2) == {"opening": ["b1-b3"]}
    assert game.numbered_deal(600, Random(0), 2) == {"opening": ["b1-b3"]}
    assert "opening 601" in caplog.text
    with pytest.raises(ArenaError, match=r"line 602: move 1, 'not', cannot be read"):
        listed(path)


def test_the_test_after_tuning_takes_a_book_from_the_back(path):
    path.write_text("\n".join(OPENINGS))
    assert read_game(f"loa:openings={path}").options == {"openings": OPENINGS}
    game, first = LinesOfAction(openings=OPENINGS), TEST_RANGE * DEALS_IN_RANGE
    assert [game.deal_place(first + n, 7) for n in range(3)] == [2, 1, 0]
    shuffled = LinesOfAction(openings=OPENINGS, order="random")
    assert len({tuple(shuffled.deal_place(n, key) for n in range(3)) for key in range(50)}) == 6


WIN = "d1-b3 h5-g4 b1-b4 g4xg1 b4-e7 a3xc1 b3-e6 h3xf1 e1-e5"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("b1-b3 z9", "move 2, 'z9', cannot be read"),
        ("b1-b4", "move 1, 'b1-b4', is not a legal move for Black. From b1: .*b1-b3"),
        ("b1-b3 b8-b6", "move 2, 'b8-b6', is not a legal move for White"),
        ("c1-a3", "move 1, .* From c1: .*c1xa3"),
        ("pass", "move 1, 'pass', is not a legal"),
        ("1.", "there is no move"),
        ('{"actions": 3}', "cannot read this as an exported game"),
        (WIN + " a2-b2", "move 10, 'a2-b2', comes after the end"),
    ],
)
def test_a_bad_opening_is_refused_with_its_line(line, message, path):
    path.write_text(f"# Openings\nb1-b3\n\n{line}\n")
    with pytest.raises(ArenaError, match=f"openings.txt, line 4: {message}"):
        read_game(f"loa:openings={path}")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"openings": "/no/such/file"}, "cannot use openings"),
        ({"openings": ["b1-b4"]}, r"opening 1 \(b1-b4\): move 1"),
        ({"openings": ["b1-b3"], "random_moves": 2}, "not both"),
        ({"random_moves": 21}, "from 0 to 20"),
        ({"max_moves": 0}, "at least 1"),
    ],
)
def test_bad_options_from_a_client_are_refused(options, message):
    with pytest.raises(ArenaError, match=message):
        make_game(GameSpec("loa", options))


WORDS = st.sampled_from([*WIN.split(), "pass", "1.", "#", "\n", "{", '{"actions":[]}'])


@settings(derandomize=True, deadline=None, database=None)
@given(st.binary() | st.lists(WORDS | st.text(max_size=3)).map(lambda w: " ".join(w).encode()))
def test_any_file_gives_openings_or_an_error(path, content):
    path.write_bytes(content)
    try:
        openings = listed(path)
    except ArenaError as error:
        assert str(path) in str(error)
    else:
        game = LinesOfAction(openings=openings)
        assert game.start(game.numbered_deal(0, Random(0), 2), 2).to_act


def test_an_opening_that_ends_the_game_is_left_out(path, caplog):
    path.write_text(f"b1-b3\n{WIN}\n")
    assert listed(path) == ["b1-b3"] and "line 2: the game is over" in caplog.text


@pytest.mark.parametrize("order", ["sequential", "random"])
def test_tuning_never_deals_the_openings_of_its_test(order):
    book = Book([str(n) for n in range(22)], str, order)
    places = {
        purpose: {book.place(purpose * DEALS_IN_RANGE + n, 7) for n in range(100)}
        for purpose in (0, 1, TEST_RANGE, TUNING_RANGE)
    }
    assert len(places[0]) == 22 and len(places[TEST_RANGE]) == 5
    assert places[TUNING_RANGE] == places[1] == places[0] - places[TEST_RANGE]
