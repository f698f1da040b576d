from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arena.formats.paramfile import read_values, write_values
from protocol.errors import ArenaError
from protocol.params import Param, check_params

VALUES = {"fold": 0.125, "depth": 4, "rate": 1e-5, "weights": [0.5, -0.25, 1.0]}
NUMBERS = st.floats(allow_nan=False, allow_infinity=False)


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("values")


@pytest.mark.parametrize("name", ["values-1.toml", "values-1.txt"])
def test_version_one_opens(fixtures, name):
    assert read_values(fixtures / name) == VALUES


def test_openbench_lines_are_written_for_a_text_file(fixtures, tmp_path):
    write_values(tmp_path / "out.txt", VALUES)
    assert (tmp_path / "out.txt").read_text() == (fixtures / "values-1.txt").read_text()


@given(
    st.dictionaries(
        st.text(min_size=1, max_size=8).filter(lambda name: name == name.strip()),
        NUMBERS | st.lists(NUMBERS, max_size=30),
        min_size=1,
    ).filter(lambda values: not any(c in "".join(values) for c in "\xa0\ufeff")),
    st.text(),
)
def test_toml_keeps_any_name_and_value_exactly(scratch, values, note):
    write_values(scratch / "any.toml", values, {"command": note})
    assert read_values(scratch / "any.toml") == values


@pytest.mark.parametrize(
    "content",
    [
        b"fold = 0.5\ndepth = 4",
        b"name | value\nfold | 0,5\ndepth | 4",
        b"name  value\nfold  0.5\ndepth 4",
        b"fold 0.5\ndepth 4",
        b"fold\t,\t0.5\ndepth\t, 4",
        b"\xef\xbb\xbf FOLD , 0.5 \r\n\r\n# a note\r\nDepth,4,,\r\n",
        b'name;value\n"fold";0.5\ndepth;4\n',
        "fold\t0.5\ndepth\t4\n".encode("utf-16"),
        b'"","name","value"\n"1","fold",0.5\n"2","depth",4\n',
        b'"";"name";"value"\n"1";"fold";0,5\n"2";"depth";4\n',
        b'"name" "value"\n"1" "fold" 0.5\n"2" "depth" 4\n',
        b'"","x"\n"fold",0.5\n"depth",4\n',
        b'"x"\n"fold" 0.5\n"depth" 4\n',
        b'"fold" "depth"\n"1" 0.5 4\n',
        b",0\nfold,0.5\ndepth,4.0\n",
        b",0,1\n0,fold,0.5\n1,depth,4.0\n",
        b"\tname\tvalue\n0\tfold\t0.5\n1\tdepth\t4.0\n",
        b"value,name,note\n0.5,fold,tuned\n4,depth,\n",
        b",name,value\n,fold,0.5\n,depth,4\n",
        b",fold,depth\n0,0.5,4\n",
        b"Tuned in March\n\nname,value\nfold,0.5\ndepth,4\n",
        b"Tuned in March,\nfold,depth\n0.5,4\n",
        b'{"FOLD": 0.5, "depth": {"value": 4}}',
        b'fold,depth\n"0,5",4\n',
    ],
)
def test_files_as_people_save_them(tmp_path, declared, content):
    (tmp_path / "f").write_bytes(content)
    assert read_values(tmp_path / "f", declared) == {"fold": 0.5, "depth": 4}


@pytest.mark.parametrize("name", ["f.toml", "f.txt"])
def test_switches_and_choices_are_written_and_read_back(tmp_path, name):
    declared = {"a;b": Param(False), "style": Param("wide", choices=["wide", "deep, slow"])}
    write_values(tmp_path / name, values := {"a;b": True, "style": "deep, slow"})
    assert check_params("bot", declared, read_values(tmp_path / name, declared)) == values
    assert "true" in (tmp_path / name).read_text()


@pytest.mark.parametrize("line", ["P{} = 0.5\n", "P{}, 0.5\n"])
def test_the_work_grows_only_as_the_file_does(tmp_path, line):
    class Name(str):
        looks = 0

        def lower(self):
            Name.looks += 1
            return super().lower()

    declared = {Name(f"p{n}"): Param(0.0, low=0, high=1) for n in range(300)}
    (tmp_path / "f").write_text("".join(map(line.format, range(300))))
    assert read_values(tmp_path / "f", declared) == dict.fromkeys(declared, 0.5)
    assert Name.looks <= 3 * 300


def test_lines_may_set_part_of_a_vector(tmp_path, declared):
    (tmp_path / "f").write_text("weights[1], 0.5")
    assert read_values(tmp_path / "f", declared) == {"weights": [0.0, 0.5, 0.0]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2\n[params]\nfold = 1", "format 2, but this release reads only up to 1"),
        ("", "holds no parameters"),
        ("fold, 1\nFold, 0", "line 2: 'Fold' is given twice"),
        ("fold, 0,5", "line 1: expected 'name, value'"),
        ("depth;1,000", "line 1: '1,000' is ambiguous"),
        ("fold;0,5\nrate;0.1", "line 1: .*Use one decimal mark"),
        ("fold,depth\n0.5,4\n0.6,5", "line 3: .*keep one row"),
        ("depth = 2\nfold = 7", "f: 'fold' must be from 0 to 1"),
        ("depth, 2\nflod, 1", "line 2: the bot has no parameter 'flod'. Did you mean 'fold'"),
        ("fold 0.5\ndepth, 4", "line 1: expected 'name, value'"),
        ("fold, nan", "'nan' is not a number"),
        ("fold = 'high'", "'fold' must be a number"),
        ("fold = 0.1\n[params]\ndepth = 2", "'fold' stands outside"),
        ("fold = ", "not valid TOML"),
        ("weights[3], 1", "the indices run from 0 to 2"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(tmp_path, declared, text, message):
    (tmp_path / "f").write_text(text)
    with pytest.raises(ArenaError, match=message):
        read_values(tmp_path / "f", declared)


PIECES = [
    "fold",
    "weights",
    "[1]",
    "format",
    "[params]",
    "=",
    ",",
    ";",
    "\n",
    "1",
    "e999",
    '"',
    "[",
]


@given(st.binary() | st.lists(st.sampled_from(PIECES)).map(lambda parts: "".join(parts).encode()))
def test_any_file_gives_values_or_an_error(scratch, declared, content):
    (scratch / "fuzz").write_bytes(content)
    with suppress(ArenaError):
        assert read_values(scratch / "fuzz", declared)


def test_json_may_have_comments(tmp_path):
    (path := tmp_path / "config.json").write_text(
        '// Tuned "at" night.\n{\n"depth": {"value": 4}, // In plies.\n"book": "a//b\\"//c"}'
    )
    assert read_values(path) == {"depth": 4, "book": 'a//b"//c'}


@pytest.mark.parametrize("mark", ";\t")
def test_a_row_of_values_may_begin_with_a_decimal_comma(tmp_path, declared, mark):
    (path := tmp_path / "wide.csv").write_text(f"fold{mark}depth\n0,25{mark}4\n")
    assert read_values(path, declared) == {"fold": 0.25, "depth": 4}


@pytest.mark.parametrize("content", ["Move Overhead\n3", "Move Overhead, 3", "a|b, 3"])
def test_a_declared_name_is_not_split(tmp_path, content):
    (tmp_path / "f").write_text(content)
    declared = dict.fromkeys(["Move Overhead", "a|b"], Param(1, 0, 9))
    assert read_values(tmp_path / "f", declared) == {content[:-1].strip(", \n"): 3}
