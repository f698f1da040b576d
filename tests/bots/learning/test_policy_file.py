import json
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arena.solving.tree import game_tree
from bots.learning.players import PolicyPlayer
from bots.learning.policy_file import load
from protocol.errors import ArenaError

FIXTURES = Path(__file__).parents[2] / "fixtures"
JSON = st.recursive(
    st.none() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=4,
)


def fixture(kind):
    return FIXTURES / f"policy-v1-{kind}.json"


def geq_of(path):
    stored, decide = load(path)
    tree = game_tree(stored.game)
    return tree.measure(tree.tabulate(decide))["geq"]


@pytest.mark.parametrize(
    ("kind", "geq"),
    [
        ("table", [-0.0555556, 0.0555556]),
        ("softmax", [-2.2957732, -2.739673]),
        ("weights", [0.1206358, 0.1192709]),
        ("minimax", [0.4743181, 0.4719963]),
        ("von-neumann", [0.0783732, -0.1064224]),
    ],
)
def test_version_1_files_play_as_they_always_did(kind, geq):
    assert geq_of(fixture(kind)) == pytest.approx(geq, abs=1e-6)


def test_a_file_saved_again_by_an_editor_opens(tmp_path):
    text = json.dumps(json.loads(fixture("table").read_text()), indent=2)
    (tmp_path / "p").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert geq_of(tmp_path / "p") == geq_of(fixture("table"))


@pytest.mark.parametrize(
    ("kind", "old", "new", "message"),
    [
        ("table", '"version":1', '"version":2', "format 2.*Upgrade"),
        ("table", "arena-policy", "other", "not a policy file"),
        ("table", "}}}", "", "is damaged"),
        ("table", '"Q:"', '"J:"', "no entry for 'Q:'"),
        ("table", '"A:r":{"call"', '"A:r":{"raise"', "'raise' is not legal at 'A:r'"),
        ("table", '"A:r":{"call":1.0', '"A:r":{"call":0.5', "add up to 0.5"),
        ("table", '"kind":"table"', '"kind":"forest"', "kind 'forest'"),
        ("table", '"kind":"table"', '"kind":"minimax"', "is damaged"),
        ("softmax", '"weights":[', '"weights":[1,', r"Expected \d+ weights"),
        ("softmax", '"leduc"', '"kuhn"', "must hold 2 network"),
    ],
)
def test_damage_is_named(kind, old, new, message, tmp_path):
    text = fixture(kind).read_text()
    assert old in text
    (tmp_path / "p").write_text(text.replace(old, new))
    with pytest.raises(ArenaError, match=message):
        load(tmp_path / "p")


@settings(max_examples=150)
@given(kind=st.sampled_from(["table", "weights", "softmax", "minimax"]), data=st.data())
def test_any_change_gives_a_policy_or_a_message(kind, data, tmp_path_factory):
    content = part = json.loads(fixture(kind).read_text())
    while True:
        key = data.draw(st.sampled_from(list(part if isinstance(part, dict) else range(len(part)))))
        if not (isinstance(part[key], dict | list) and part[key] and data.draw(st.integers(0, 4))):
            break
        part = part[key]
    part[key] = data.draw(JSON | st.sampled_from(["softmax", "minimax", "rich", "pennies"]))
    path = tmp_path_factory.getbasetemp() / "changed-policy.json"
    path.write_text(json.dumps(content))
    with suppress(ArenaError):
        assert all(-20 < geq < 20 for geq in geq_of(path))


def test_a_policy_plays_only_its_own_game_however_that_is_spelled():
    bot = PolicyPlayer(fixture("minimax"))
    bot.prepare("campaign", {"rounds": 3, "units": "3"})
    with pytest.raises(ArenaError, match="is for campaign with units=3,rounds=3"):
        bot.prepare("campaign", {})
    with pytest.raises(ArenaError, match="is for campaign, and cannot play kuhn"):
        bot.prepare("kuhn", {})
