from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocol.errors import ArenaError
from protocol.params import Param, check_params
from tuner.selection import choose_space, read_declarations
from tuner.space import Axis


def labels(space):
    return [axis.label for axis in space.axes]


def test_all_but_the_frozen_are_tuned_from_the_given_values(declared):
    space = choose_space("bot", declared, {"fold": 0.3})
    assert labels(space) == ["fold", "depth", "rate", "weights[0]", "weights[1]", "weights[2]"]
    assert space.params(space.start) == {
        "fold": 0.3,
        "depth": 3,
        "rate": 0.01,
        "weights": [0.0] * 3,
        "style": 0.5,
    }


def test_patterns_choose_and_unfreeze(declared):
    space = choose_space("bot", declared, {}, only=["style,w*"], freeze=["weights[1]"])
    assert labels(space) == ["weights[0]", "weights[2]", "style"]
    with pytest.raises(ArenaError, match="Did you mean 'fold'"):
        choose_space("bot", declared, {}, freeze=["flod"])
    with pytest.raises(ArenaError, match="nothing to tune"):
        choose_space("bot", declared, {}, freeze=["*"])


@pytest.mark.parametrize("name", ["ranges-1.toml", "ranges-1.txt"])
def test_version_one_opens(fixtures, declared, name):
    space = choose_space("bot", declared, {}, file=fixtures / name)
    assert space.axes == [
        Axis("fold", None, 0.5, 0.25, 0.75, c_end=0.05, r_end=0.004),
        Axis("depth", None, 5, 1, 9, integer=True),
        Axis("weights", 1, 0.5, 0, 1),
    ]
    assert space.base["weights"] == [0.0, 0.5, 0.0]
    assert declared["weights"].default == [0.0] * 3


@pytest.mark.parametrize("text", ["fold = 0.2\nstyle = 0.1", "fold, 0.2\nstyle, 0.1"])
def test_an_output_file_gives_starts_and_unfreezes_nothing(tmp_path, declared, text):
    (tmp_path / "f").write_text(text)
    space = choose_space("bot", declared, {}, file=tmp_path / "f")
    assert (labels(space), space.base["fold"], space.base["style"]) == (["fold"], 0.2, 0.1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fold, float, 0.9, 0, 0.5, 0.1, 0.002", "line 1: 'fold': the start must be from 0 to 0.5"),
        ("fold = {high = 0.5}", "the start must be from 0 to 0.5, not 0.8"),
        ("fold = {low = 0.9, high = 0.1}", "low 0.9 is above high 0.1"),
        ("\nflod, 0.5, 0, 1", "line 2: bot has no parameter 'flod'. Did you mean 'fold'"),
        ("fold, 0.5, 0, 2", "not within the one that the bot declares"),
        ("fold = {strat = 0.5}", r"Did you mean 'start'\?$"),
        ("fold = {log = true}", "log-scale range must be positive"),
        ("depth, int, 2.5, 1, 9", "whole number"),
        ("fold, real, 0.5, 0, 1", "must be int or float"),
        ("fold, 0.5, 0, 1, 0, 0.002", "c_end must be positive"),
        ("fold, 0.5, 0", "expected 'name, int"),
        ("weights[1], 0\nweights, 0", "given twice"),
        ("fold[0], 0", "not a vector"),
        ("weights = [1, 0]", "list of 3 numbers"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(tmp_path, declared, text, message):
    (tmp_path / "f").write_text(text)
    with pytest.raises(ArenaError, match=message):
        choose_space("bot", declared, {}, file=tmp_path / "f")


@pytest.mark.parametrize(
    "text",
    [
        '"","name","max","min","start","log"\n"1","fold",0.9,0.1,0.5,TRUE\n"2","depth",NA,2,NA,NA',
        ",lower,upper,value,log\nfold,0.1,0.9,0.5,True\ndepth,2.0,,,False",
        "name;type;start;min;max;log\nfold;float;0,5;0,1;0,9;1\ndepth;int;;2",
    ],
)
def test_a_table_is_read_by_its_headings(tmp_path, declared, text):
    (tmp_path / "f").write_text(text)
    assert choose_space("bot", declared, {}, file=tmp_path / "f").axes == [
        Axis("fold", None, 0.5, 0.1, 0.9, log=True),
        Axis("depth", None, 3, 2, declared["depth"].high, integer=True),
    ]


@pytest.mark.parametrize("title", ["", "Ranges 2024\n\n", "My ranges,,,,\nBy Zoé, in March\n"])
@pytest.mark.parametrize(
    "table",
    [
        "name,start,low,high\nfold,0.2,0.1,0.9\ndepth,4,2,8",
        'name,start,low,high,Notes\nfold,0.2,0.1,0.9,"wide, for now"\ndepth,4,2,8,',
        "notes;name;low;start;high\nwide;fold;0,1;0,2;0,9\n3;depth;2;4;8",
        "name,start,low,high,notes\nfold,0.2,0.1,0.9,\ndepth,4,2,8,",
    ],
)
def test_a_title_and_a_column_of_remarks_are_left_out(tmp_path, declared, caplog, title, table):
    (path := tmp_path / "f").write_text(title + table, "utf-8")
    assert choose_space("bot", declared, {}, file=path).axes == [
        Axis("fold", None, 0.2, 0.1, 0.9),
        Axis("depth", None, 4, 2, 8, integer=True),
    ]
    assert caplog.messages == [f"{path}: the column 'notes' is left out."] * ("otes" in table)


@pytest.mark.parametrize("headings", ["low,start,hihg", "low,high,hihg"])
def test_an_unknown_column_of_numbers_is_not_read_by_its_place(tmp_path, declared, headings):
    (tmp_path / "f").write_text(f"name,{headings}\nfold,0.2,0.1,0.9")
    with pytest.raises(ArenaError, match="there is no column 'hihg'"):
        choose_space("bot", declared, {}, file=tmp_path / "f")


def test_unknown_headings_may_stand_over_openbenchs_lines(tmp_path, declared):
    (tmp_path / "f").write_text("name,kind,now,min,max,c,r\nfold,float,0.2,0.1,0.9,0.05,0.002")
    (axis,) = choose_space("bot", declared, {}, file=tmp_path / "f").axes
    assert (axis.start, axis.low, axis.high) == (0.2, 0.1, 0.9)


@pytest.mark.parametrize("text", ["on = true\nstyle = {start = 'deep'}", "on, TRUE\nstyle, deep"])
def test_a_file_may_start_switches_and_choices(tmp_path, text):
    declared = {"on": Param(False), "style": Param("wide", choices=["wide", "deep"])}
    (path := tmp_path / "f").write_text(text)
    space = choose_space("bot", declared, {}, file=path, only=["on"])
    assert space.base == {"on": True, "style": "deep"}
    path.write_text(text.replace("deep", "tall"))
    with pytest.raises(ArenaError, match="'style': the start must be one of"):
        choose_space("bot", declared, {}, file=path)


def test_a_range_of_one_value_is_not_tuned():
    declared = {"a": Param(1, low=0.5, high=1.5, integer=True), "b": Param(0.0, low=0, high=1)}
    assert labels(choose_space("bot", declared, {})) == ["b"]


NAMES = st.sampled_from(["fold", "depth", "rate", "weights", "weights[1]", "weights[7]", "x"])
CELLS = st.sampled_from(["0", "1", "0.5", "-1", "3", "nan", "inf", "int", "true", "[1]", '"a"', ""])
KEYS = st.sampled_from(["start", "low", "high", "integer", "log", "frozen", "c_end", "x"])
LINES = st.builds(lambda name, cells: ",".join([name, *cells]), NAMES, st.lists(CELLS, max_size=7))
TABLES = st.builds(
    lambda name, keys: f'"{name}" = {{{", ".join(f"{k} = {v}" for k, v in keys.items())}}}',
    NAMES,
    st.dictionaries(KEYS, CELLS, max_size=3),
)


@given(st.lists(LINES, max_size=2) | st.lists(TABLES, max_size=2))
def test_any_file_gives_a_space_that_the_bot_accepts_or_an_error(tmp_path_factory, declared, lines):
    path = tmp_path_factory.getbasetemp() / "ranges"
    path.write_text("\n".join(lines))
    space = None
    with suppress(ArenaError):
        space = choose_space("bot", declared, {}, file=path)
    for corner in (0.0, 1.0) if space else ():
        assert check_params("bot", declared, space.params(space.start * 0 + corner))


def test_a_file_declares_the_parameters_of_a_bot_that_cannot(tmp_path):
    (toml := tmp_path / "ranges.toml").write_text(
        'greed = {low = 0, high = 4}\nstyle = {choices = ["wide", "deep"]}\n'
        "book = {start = true}\ndepth = 3"
    )
    assert read_declarations(toml) == {
        "greed": Param(2.0, 0, 4),
        "style": Param("wide", choices=["wide", "deep"]),
        "book": Param(True),
        "depth": Param(3, 3, 3, integer=True, frozen=True),
    }
    (lines := tmp_path / "ranges.txt").write_text("margin, int, 5, 1, 9, 1, 0.002\n")
    assert read_declarations(lines) == {"margin": Param(5, 1, 9, integer=True)}
    toml.write_text("greed = {start = 1, low = 0}")
    with pytest.raises(ArenaError, match="toml: 'greed': give both low and high"):
        read_declarations(toml)
