import pytest

from arena.bridges.uci.given import GivenValues
from arena.bridges.uci.options import read_options, spell
from arena.sources.parsing import parse_bot
from protocol.errors import ArenaError
from protocol.params import defaults
from tuner.selection import choose_space

OPTIONS = read_options(
    f"option name {each}"
    for each in (
        "Psq[0][1] type spin default 9 min 0 max 99",
        "Bonus+ type spin default 1 min 0 max 99",
        "Bonus- type spin default 2 min 0 max 99",
        "Rate type string default 1e-03",
        "Scale\ttype\tspin default 0.75 min 0.1 max 2.0",
        "Code type string default <empty>",
        "Style type combo default Solid var Solid var Wild",
        "UCI_Variant type combo default chess var chess var 3check",
    )
)


def sent(typed):
    given = GivenValues(OPTIONS, typed)
    values = defaults(given.params) | given.texts
    return {
        OPTIONS[key].name: given.as_typed.get((key, values[key])) or spell(values[key])
        for key in given.keys
    }


@pytest.mark.parametrize("text", ["120", "0042", "0.00001", "1e-03", "12345678901234567890"])
@pytest.mark.parametrize("name", ["Rate", "Code"])
def test_a_string_is_sent_as_it_was_typed(name, text):
    assert sent({name: text}) == {name: text}


def test_names_and_choices_match_exactly_and_then_in_any_case():
    typed = parse_bot("uci:e:bonus-=7,Bonus+=8,PSQ[0][1]=9,style=wild,code=").options
    expected = {"Bonus-": "7", "Bonus+": "8", "Psq[0][1]": "9", "Style": "Wild", "Code": "<empty>"}
    assert sent(typed) == expected


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("Bonus-, 7\nPsq[0][1], 9\nRate, 0042\nStyle, WILD\n", "0042"),
        ('"Bonus-" = 7\n"Psq[0][1]" = 9\nRate = 0.00001\nStyle = "WILD"\n', "0.00001"),
        ('{"Bonus-": 7, "Psq[0][1]": 9, "Rate": 120, "Style": "wild"}', "120"),
    ],
)
def test_every_value_of_a_file_is_sent_even_at_its_default(tmp_path, text, rate):
    (file := tmp_path / "values").write_text(text)
    expected = {"Bonus-": "7", "Psq[0][1]": "9", "Rate": rate, "Style": "Wild"}
    assert sent({"params": str(file)}) == expected


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"Code": "a\nquit"}, "line break"),
        ({"Code": "a\rquit"}, "line break"),
        ({"UCI_Variant": "3check"}, "knows only chess"),
        ({"Scale": "3"}, "'Scale' must be from 0.1 to 2"),
    ],
)
def test_what_cannot_be_played_is_refused(typed, message):
    with pytest.raises(ArenaError, match=message):
        sent(typed)


def test_a_file_of_ranges_tunes_options_by_their_own_names(tmp_path):
    rows = "Psq[0][1],9,0,99,5,0.002\nBonus-,5,0,9,1,0.002\nRate,0.1,0,1\nScale,1,0.5,1.5\n"
    (file := tmp_path / "ranges").write_text(rows)
    params = GivenValues(OPTIONS, {}).params
    axes = choose_space("it", params, {}, file=file).axes
    assert [(params[x.name].label, x.start, x.integer) for x in axes] == [
        *(("Psq[0][1]", 9, True), ("Bonus-", 5, True), ("Rate", 0.1, False), ("Scale", 1, False))
    ]
