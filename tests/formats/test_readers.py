import json
from contextlib import suppress
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arena.games.base import replay
from arena.plugins import make_game
from protocol.errors import ArenaError

SAMPLES = [("phh", "omaha8"), ("acpc", "holdem"), ("acpc", "leduc"), ("jsonl", "leduc")]


def outline(sets):
    return [
        (record.number, leg.seats, leg.deal["hole"], leg.actions, leg.payoffs)
        for record in sets
        for leg in record.legs
    ]


@pytest.mark.parametrize(
    ("kind", "game", "players"),
    [
        ("phh", "holdem", 2),
        ("phh", "omaha8", 2),
        ("phh", "omaha8", 7),
        ("acpc", "holdem", 3),
        ("acpc", "leduc", 2),
        ("acpc", "kuhn", 2),
        ("jsonl", "omaha8", 3),
    ],
)
def test_an_export_reads_back_with_its_sets_and_forfeits(export, read, kind, game, players):
    records, text = export(kind, game, players, forfeits=0.05)
    games = read(text)
    assert (games.game.name, games.names, games.notes) == (game, list("abcdefg"[:players]), [])
    assert outline(games.sets) == outline(records)
    for leg in (leg for record in games.sets for leg in record.legs):
        *_, state = replay(make_game(games.game), leg)
        assert state.payoffs == leg.payoffs


@pytest.mark.parametrize(("game", "options"), [("loa", {"max_moves": 9}), ("campaign", {})])
def test_json_lines_keep_any_game_and_its_options(export, read, game, options):
    records, text = export("jsonl", game, sets=3, forfeits=0.05, options=options)
    games = read(text)
    assert (games.game.name, games.game.options) == (game, options)
    assert [leg.actions for r in games.sets for leg in r.legs] == [
        leg.actions for r in records for leg in r.legs
    ]


def test_exports_joined_into_one_file_keep_their_sets_apart(export, read):
    parts = [export("jsonl", "leduc", sets=sets) for sets in (3, 5, 2)]
    games = read("".join(text for _, text in parts))
    assert [record.number for record in games.sets] == list(range(10))
    assert [record.legs for record in games.sets] == [
        record.legs for records, _ in parts for record in records
    ]


@pytest.mark.parametrize("options", [({"max_moves": 9}, {}), ({}, {"max_moves": 9})])
def test_a_joined_export_is_not_read_under_the_options_of_the_first(export, read, options):
    games = read("".join(export("jsonl", "loa", sets=1, options=each)[1] for each in options))
    assert (games.game.options, len(games.sets)) == (options[0], 1)
    assert ["a change of options" in note for note in games.notes] == [True]
    assert "2 games left out, the first at line 3" in games.notes[0]


def test_a_json_line_is_checked_and_need_not_name_a_poker_game(read):
    deal = {"hole": [["As"], ["Ks"]], "board": []}
    line = {"set": 0, "bots": ["a", "b"], "deal": deal, "actions": ["call"] * 2, "payoffs": [1, -1]}
    assert read(json.dumps(line)).game.name == "kuhn"
    noted = json.dumps(line | {"actions": [" Call", "CALL"], "info": {"1": {"depth": 2}}})
    assert read(f"# mine\n{noted}").sets[0].legs[0].info == {1: {"depth": 2}}
    for change, message in [
        ({"payoffs": [2, -2]}, "line 1: its payoffs"),
        ({"actions": ["fold"]}, "not legal"),
        ({"actions": ["call"]}, "before the game is over"),
        ({"deal": deal | {"hole": [["As"], ["As"]]}}, "As is dealt twice"),
        ({"deal": {}}, "does not name its game"),
    ]:
        with pytest.raises(ArenaError, match=message):
            read(json.dumps(line | change))


@pytest.mark.parametrize(("kind", "game"), SAMPLES)
def test_files_as_people_save_them(export, read, kind, game):
    records, text = export(kind, game, sets=2)
    padded = "\r\n" + "".join(f"  {line} \r\n\r\n" for line in text.splitlines())
    variants = [(padded, "utf-8-sig"), (padded, "utf-16")]
    if kind != "jsonl":
        variants.append((text.upper().replace("TRUE", "true"), "utf-8"))
    for variant in variants:
        assert outline(read(*variant).sets) == outline(records)


@pytest.mark.parametrize("text", ["", "# nothing\n", "dear diary", "{", "[1]\n", "STATE:0"])
def test_other_files_are_refused_by_name(read, text):
    with pytest.raises(ArenaError, match=r"hands\.txt"):
        read(text)


@pytest.mark.parametrize("text", ['[{"set": 0}]', '[\n  {"set": 0}\n]'])
def test_a_json_array_is_not_taken_for_phh(read, text):
    with pytest.raises(ArenaError, match="--format jsonl"):
        read(text)


@settings(max_examples=300)
@given(
    st.sampled_from([*SAMPLES, ("jsonl", "loa")]),
    st.lists(
        st.tuples(
            st.floats(0, 1), st.integers(0, 4), st.text('019 ,:|/?"[]-.frcpAs\n', max_size=3)
        ),
        min_size=1,
        max_size=2,
    ),
)
def test_any_damage_gives_games_or_a_clear_error(export, read, sample, edits):
    text = exported(export, *sample)
    for place, length, patch in edits:
        at = int(place * len(text))
        text = text[:at] + patch + text[at + length :]
    with suppress(ArenaError):
        games = read(text)
        for leg in games.sets[0].legs:
            *_, state = replay(make_game(games.game), leg)
            assert state.payoffs == pytest.approx(leg.payoffs)


@cache
def exported(export, kind, game):
    return export(kind, game, sets=1, options={"max_moves": 4} if game == "loa" else None)[1]
