import pytest
from hypothesis import given
from hypothesis import strategies as st

from arena.reports.names import short_names, shortener


@pytest.mark.parametrize(
    ("names", "marks"),
    [
        (
            [f"exec:/home/me/projects/engine/{build}/bot --threads 1" for build in ("old", "new")],
            ["old", "new"],
        ),
        (
            [f"mcraise:samples=200,caution=0.2,bluff={n},pot_odds=1" for n in (0.1, 0.15)],
            ["mcraise…bluff=0.1", "mcraise…bluff=0.15"],
        ),
        (["experiments/december/candidates/bluffer.py", "nash"], ["bluffer.py", "nash"]),
    ],
)
def test_what_tells_bots_apart_is_kept(names, marks):
    for short, mark in zip(short_names(names).values(), marks, strict=True):
        assert mark in short and len(short) <= 24


@given(st.lists(st.text("ab,:/ #…", max_size=40), unique=True, max_size=12))
def test_short_names_fit_and_differ(names):
    short = short_names(names, 10)
    assert len(set(short.values())) == len(names)
    assert all(len(form) <= 10 for form in short.values())
    assert all(short[name] == name for name in names if len(name) <= 10)


def test_a_name_inside_a_longer_one_is_not_replaced_by_itself():
    short = shortener(["a long name", "a long name#2"], 8)
    assert short("a long name#2 beat a long name.") == f"{short('a long name#2')} beat a long…."
    assert short("a long name#2").endswith("2")
