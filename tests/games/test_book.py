import pytest

from arena.games import book
from arena.games.book import Book, read_book
from protocol.errors import ArenaError
from tuner.deals import EFFECT_DEALS, MONITOR_DEALS, TEST_DEALS


def number(text):
    if not text.isdigit():
        raise ArenaError("that is no number.")
    return int(text)


def read(count, **options):
    def entries(path):
        return ((n, str(n)) for n in range(1, count + 1))

    found = read_book({"openings": "big.txt"} | options, entries, number)
    return list(map(int, found["openings"]))


def test_a_book_in_order_is_read_no_further_than_is_kept():
    assert read(10**12, book_size="3", start="5") == [5, 6, 7]
    assert read(4, start="3") == [3, 4, 1, 2]


@pytest.mark.parametrize("count", [100, 101, 199, 200, 201, 400, 12_345])
def test_a_shuffled_book_is_kept_evenly_from_end_to_end(count):
    kept = read(count, book_size="100", order="random")
    gaps = [b - a for a, b in zip([0, *kept], [*kept, count + 1])]
    assert len(kept) == 100
    assert 0 < min(gaps) <= max(gaps) <= 3 * count / 100


@pytest.mark.parametrize("order", ["sequential", "random"])
def test_no_more_is_kept_than_a_message_holds(monkeypatch, order):
    monkeypatch.setattr(book, "MAX_CHARACTERS", 600)
    kept = read(999, order=order)
    assert 80 < len(kept) < 130
    assert (kept[-1] > 900) == (order == "random")


def test_mistakes_are_named():
    with pytest.raises(ArenaError, match=r"big\.txt has 4 openings"):
        read(4, start="5")
    with pytest.raises(ArenaError, match=r"big\.txt holds no openings"):
        read(0)
    with pytest.raises(ArenaError, match="'random'"):
        read(4, order="randon")
    with pytest.raises(ArenaError, match=r"a\.txt, line 7: that is no number"):
        read_book({"openings": "a.txt"}, lambda path: [(7, "x")], number)
    with pytest.raises(ArenaError, match=r"opening 2 \(x\): that is no number"):
        Book(["y", "x"], number, "sequential").opening(3)


def test_a_shuffle_repeats_nothing_until_the_book_is_used_up():
    shuffled = Book([str(n) for n in range(50)], number, "random")
    places = [shuffled.place(n, 1) for n in range(100)]
    assert places[:50] == places[50:] != sorted(places[:50]) == list(range(50))
    assert places != [shuffled.place(n, 2) for n in range(100)]


@pytest.mark.parametrize("order", ["sequential", "random"])
def test_the_test_after_tuning_has_openings_of_its_own(order):
    openings = Book([str(n) for n in range(1000)], number, order)

    def places(first, count):
        return {openings.place(first + n, 7) for n in range(count)}

    test = places(TEST_DEALS, 250)
    others = [places(first, 2000) for first in (MONITOR_DEALS, EFFECT_DEALS, 2**48)]
    assert len(test) == 250
    assert test.isdisjoint(places(0, 750).union(*others))


def test_a_bad_opening_deep_in_a_book_is_left_out_with_a_note(caplog):
    openings = Book(["0", "bad", "2", "3", "4", "5"], number, "sequential")
    assert [openings.opening(place) for place in (0, 1, 2, 7)] == [0, 4, 2, 4]
    assert caplog.text.count("opening 2 (bad): that is no number") == 1
