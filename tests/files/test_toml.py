import pytest
from hypothesis import given
from hypothesis import strategies as st

from arena.files.toml import parse_toml, toml_key, toml_text, toml_value
from protocol.errors import ArenaError

TEXT = st.text() | st.text("a '\"\\\x7f\n")


@given(TEXT, TEXT)
def test_what_is_written_reads_back(key, text):
    assert parse_toml(f"{toml_key(key)} = {toml_text(text)}", "f") == {key: text}
    assert parse_toml(f"a = {toml_value([text, 1, True])}", "f") == {"a": [text, 1, True]}


def test_a_command_is_written_as_it_is_typed():
    command = r"""arena tune leduc "exec:C:\bots\a.exe" --out 'my file.toml' --seed 1"""
    assert command in toml_text(command)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 1\na = 2\n", "f, line 2: 'a' is listed twice"),
        ("a = 1\nb = “x”\n", "f, line 2: .* straight quotes"),
        ("a = [1,\n2", "f, line 2: this is not valid TOML"),
        ("a = " + "[" * 5000, "f: this is not valid TOML"),
    ],
    ids=["twice", "quotes", "unfinished", "deep"],
)
def test_a_mistake_is_named_with_its_line(text, message):
    with pytest.raises(ArenaError, match=message):
        parse_toml(text, "f")
