import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arena.games.matrix import Matrix
from arena.plugins import make_game, read_game
from protocol.errors import ArenaError
from protocol.records import GameSpec

PAYOFFS = [[0.5, -1.0, 2.0], [3.0, 0.0, -0.25]]
ROWS, COLUMNS = {"rows": ["up", "down"]}, {"columns": ["a", "b", "c"]}
NUMBERED = {"rows": ["1", "2"]}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("matrix") / "my tablé.csv"

    def read(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_game(f"matrix:file={path}").options

    return read


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("0.5,-1,2\n3,0,-0.25", {}),
        ("\ufeff 0.5 , -1 ,+2,\r\n\r\n,,,\r\n# note\r\n3,0,-.25,\r\n", {}),
        ("0,5\t-1\t2\r\n3\t0\t-0,25\r\n".encode("utf-16"), {}),
        ("sep=;\nMy game;;\n0,5;−1;2\n3;0;-0,25\n", {}),
        ('"0,5",-1,2\n3,0,"-0,25"\n', {}),
        ("Game\n1/2 -1   2\n3   0  -25E-2\n", {}),
        (",,,\n,0.5,-1,2\n,3,0,-0.25\n", {}),
        ("A,B,C\n0.5,-1,2\n3,0,-0.25\n", COLUMNS),
        ("Title\nUP,0.5,-1,2\nDown,3,0,-0.25\n", ROWS),
        ("Title\n,a,b,c\nup,0.5,-1,2\ndown,3,0,-0.25\n", ROWS | COLUMNS),
        ("\ta\tb\tc\nup\t0.5\t-1\t2\ndown\t3\t0\t-0.25\n", ROWS | COLUMNS),
        ("Blue/Red;a;b;c\nup;0,5;-1;2\ndown;3;0;-0,25\n", ROWS | COLUMNS),
        (",0,1,2\n0,0.5,-1,2\n1,3,0,-0.25\n", {"rows": ["0", "1"], "columns": ["0", "1", "2"]}),
        ("\t1\t2\t3\nup\t0.5\t-1\t2\ndown\t3\t0\t-0.25\n", ROWS | {"columns": ["1", "2", "3"]}),
        ('"","a","b","c"\n"1",0.5,-1,2\n"2",3,0,-0.25\n', NUMBERED | COLUMNS),
        ('"";"a";"b";"c"\n"1";0,5;-1;2\n"2";3;0;-0,25\n', NUMBERED | COLUMNS),
        ('"a" "b" "c"\n"1" 0.5 -1 2\n"2" 3 0 -0.25\n', NUMBERED | COLUMNS),
        ('"a" "b" "c"\n"up" 0.5 -1 2\n"down" 3 0 -0.25\n', ROWS | COLUMNS),
        (",a,b,c\n7,0.5,-1.0,2.0\n3,3.0,0.0,-0.25\n", {"rows": ["7", "3"]} | COLUMNS),
        ("Unnamed: 0,a,b,c\n1,0.5,-1,2\n2,3,0,-0.25\n", NUMBERED | COLUMNS),
        ("5.0e-01 -1.0e+00 2.0e+00\n3.0e+00 0.0e+00 -2.5e-01\n" + ",,\n" * 999, {}),
    ],
)
def test_tables_as_people_save_them(read, content, names):
    assert read(content) == {"payoffs": PAYOFFS} | names


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,2,3\n\n4,5\n", "line 3: this row has 2 payoffs, but line 1 has 3"),
        ("1,2\n3,4,5\n", "line 2: this row has 3 payoffs"),
        ("1,x\n3,4\n", "line 1: 'x' is not a number"),
        ("l,2\n3,4\n", "line 1: 'l' is not a number"),
        ("1,2\nnan,4\n", "line 2: 'nan' is not a number"),
        ("nan,2\ninf,4\n", "line 1: 'nan' is not a number"),
        ("nan,nan\n3,4\n", "line 1: 'nan' is not a number"),
        ("1,,3\n4,5,6\n", "line 1: a cell is empty"),
        (",2\n3,4\n", "line 1: a cell is empty"),
        ("1 2\n3,4\n5,6\n", "line 1: cannot read '1 2'"),
        ("1;2\na,b\n3,4\n5,6\n", "line 1: cannot read '1;2'"),
        ("1,2;\n3,4;\n", "line 1: '1,2' may be one payoff or two"),
        (",10,20\na,5,6\nb,7,8\n", "line 1: this row has no name"),
        ("1,1e999\n", "beyond"),
        ("1,234;2\n3;4\n", "'1,234' is ambiguous"),
        ("1,5;2.5\n3;4\n", "one decimal mark"),
        ("a,b\n1,2,3\n", "line 1: 2 names stand over 3 columns"),
        ("a,A\n1,2\n", "two columns are named 'a'"),
        ("a,1,2\nTotal,1,2\n", "line 2: 'total' looks like a summary"),
        ("a,b,Sum\n1,2,3\n", "line 1: 'sum' looks like a summary"),
        ("a,b\nkg,m\n1,2\n", "line 2: line 1 names the columns already"),
        ('"a\nb",1,2\n', "line 1: a quotation mark"),
        ("", "holds no payoffs"),
        ("0," * 201, r"tablé\.csv: a table of 1 × 201 is too large"),
        ("0\n" * 999, "line 251: the table is too large"),
        ("0," * 999, "line 1: the table is too large"),
        (',c,d\nc,"2,2","0,4"\nd,"4,0","1,1"', "line 2: '2,2' may be a payoff for each seat, or"),
        ("2,2;-1,4\n4,10;1,1", "line 1: '2,2' may be a payoff for each seat"),
        ("2/2,1/4\n4/1,3/3", "line 1: '2/2' may be a payoff for each seat"),
        ('"1,-1","-1,1"\n"-1,1","1,-1"', "line 1: .*two payoffs"),
        ("a;(2, 2);(0, 4)", r"line 1: '\(2, 2\)' looks like two payoffs"),
        ("(2,2),(0,4)", "line 1: .* looks like two payoffs"),
        ("1,000,2\n3,4,500", "line 1: '000' looks like the end of a number such as 1,000"),
    ],
)
def test_bad_tables_are_refused_with_the_cause(read, content, message):
    with pytest.raises(ArenaError, match=message):
        read(content)


@pytest.mark.parametrize("content", ["0,25;0,05\n1,5;2,5", "1/6,6/6\n0/6,2/6", "1/2,1/3\n2/3,3/4"])
def test_cells_that_can_only_be_single_numbers_are_read(read, content):
    assert read(content)["payoffs"][0][0] in (0.25, 1 / 6, 0.5)


@pytest.mark.parametrize(
    ("content", "place", "cured"),
    [
        ("0,1\n1,-1\n-1,1", "line 1", "a,b\n0,1\n1,-1\n-1,1"),
        ("n,a\n1,5\n2,5\n3,6", "first column", ",n,a\nx,1,5\ny,2,5\nz,3,6"),
    ],
)
def test_payoffs_that_may_be_labels_are_refused_until_they_are_named(read, content, place, cured):
    with pytest.raises(ArenaError, match=f"{place} counts up"):
        read(content)
    assert [len(row) for row in read(cured)["payoffs"]] == [2, 2, 2]
    assert read("0,1\n1,0")["payoffs"] == [[0, 1], [1, 0]]


def test_accents_are_the_same_however_they_are_stored(read):
    assert read("e\u0301,1\n")["rows"] == ["é"]


@given(st.text('01-.,;/e"\t\n xé') | st.binary())
def test_any_file_gives_a_game_or_a_message(read, content):
    with suppress(ArenaError):
        assert make_game(GameSpec("matrix", read(content))).payoffs[0]


def test_only_the_users_side_opens_the_file(tmp_path):
    (path := tmp_path / "m.csv").write_text("1,2\n")
    with pytest.raises(ArenaError, match="no parameter 'file'"):
        make_game(GameSpec("matrix", {"file": str(path)}))
    with pytest.raises(ArenaError, match=r"matrix:file=m\.csv"):
        read_game("matrix")


def test_the_catalogue_lists_the_option_that_can_be_typed(cli):
    games = json.loads(cli("list", "--json").stdout)["games"]
    assert [game["options"] for game in games if game["name"] == "matrix"] == [["file"]]


def test_seat_0_picks_the_row_and_a_forfeit_is_never_cheaper_than_playing():
    game = Matrix(PAYOFFS)
    played, forfeited = game.start({}, 2), game.start({}, 2)
    assert played.legal(1) == ("1", "2", "3")
    played.push("2", "3")
    forfeited.forfeit([1])
    assert (played.payoffs, forfeited.payoffs) == ([-0.25, 0.25], [3, -3])
