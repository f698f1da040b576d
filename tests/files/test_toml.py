import pytest

from arena.files.toml import parse_toml
from protocol.errors import ArenaError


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
