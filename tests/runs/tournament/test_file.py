from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arena.runs.tournament.file import read_tournament_file
from protocol.errors import ArenaError
from protocol.records import Clock

ROOT = Path(__file__).parents[3]
HEAD = 'game = "leduc"\n'
SEEDED = {"seed": 1}
BOTS = '[bots]\nalice = "alice.py"\ncaller = "caller"\n'


def terms(plan):
    return plan.format, plan.match, {name: entry.key for name, entry in plan.entries.items()}


def test_a_version_1_file_opens_whole():
    plan = read_tournament_file(ROOT / "tests" / "fixtures" / "tournament-1.toml")
    assert (plan.name, plan.match.game.name, plan.format) == ("Club night", "holdem", "gauntlet")
    assert (plan.seats, plan.match.sets, plan.match.pairing, plan.match.seed) == (
        3,
        34,
        "antithetic",
        "7",
    )
    assert (plan.match.luck_adjust, plan.match.clock, plan.match.timeout) == (
        True,
        Clock(None, 10, 0.1, 0.2),
        5,
    )
    assert plan.challengers == ["new"]
    isolated = {name: entry.isolate for name, entry in plan.entries.items()}
    assert isolated == {"new": True, "old": False, "guest": True}


@pytest.mark.parametrize("path", sorted((ROOT / "examples" / "tournaments").glob("*.toml")))
def test_the_examples_are_valid(path):
    assert len(read_tournament_file(path).entries) >= 3


@pytest.mark.parametrize(
    "bots",
    [
        'bots = [{name = "alice", bot = "alice.py"}, "caller"]',
        '[[bots]]\nname = "alice"\nbot = "alice.py"\n[[bots]]\nbot = "caller"',
        '[bots.alice]\nbot = "alice.py"\n[bots.caller]\nbot = "caller"',
    ],
)
def test_bots_may_be_listed_in_any_way(plan_of, bots):
    assert terms(plan_of(HEAD + bots, flags=SEEDED)) == terms(plan_of(HEAD + BOTS, flags=SEEDED))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_people_save_them(plan_of, encoding):
    typed = (
        '\r\n Game = " Leduc " \r\n\r\nFORMAT = "Round Robin"\r\nLuck-Adjust = false\r\n'
        'games = "1000"\r\n[Bots]\r\n alice = " alice.py "\r\ncaller = "CALLER"'
    )
    assert terms(plan_of(typed, encoding, flags=SEEDED)) == terms(
        plan_of(HEAD + BOTS, flags=SEEDED)
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + BOTS + 'alice = "raiser"', "line 5: 'alice' is listed twice."),
        (HEAD + 'bots = [\n"caller",\n"caller"]', "toml: bot 'caller' is listed twice."),
        (HEAD + 'bots = ["caller", "caller"]', "line 2: bot 'caller' is listed twice."),
        (HEAD + "gmaes = 5\n" + BOTS, "line 2: there is no key 'gmaes'. Did you mean 'games'?"),
        (HEAD + "games = 0\n" + BOTS, "line 2: games must be a whole number from 1, not 0."),
        (
            HEAD + 'format = "swis"\n' + BOTS,
            "line 2: format cannot be 'swis'. Did you mean 'swiss'?",
        ),
        (HEAD + "seats = 3\n" + BOTS, "line 2: seats: this game is for 2 players, not 3."),
        (HEAD + "rounds = 3\n" + BOTS, 'line 2: rounds is only for format = "swiss".'),
        (HEAD + "timeout = nan\n" + BOTS, "line 2: timeout must be a number of seconds"),
        (HEAD + 'clock = "fast"\n' + BOTS, "line 2: cannot read the clock"),
        (HEAD + "isolate = True\n" + BOTS, "line 2: this is not valid TOML"),
        (HEAD + "version = 2\nnovelty = 1\n" + BOTS, "Upgrade duplicate-arena."),
        (HEAD + BOTS + "games = 5", "line 5: 'games' is a setting of the tournament"),
        (HEAD + '[[bots]]\nbot = "caller"\ngames = 5', "line 4: 'games' is a setting"),
        (HEAD + BOTS + "bob = 5", "line 5: bot 'bob' must be"),
        (HEAD + BOTS + 'bob = "alise.py"', "line 5: bot 'bob': there is no bot file alise.py. Did"),
        (HEAD + BOTS + 'bob = "riser"', "line 5: bot 'bob': there is no bot 'riser'. Did you mean"),
        (HEAD + BOTS + 'bob = {bto = "caller"}', "there is no key 'bto'"),
        (HEAD + BOTS + "bob = “caller”", "straight quotes"),
        (HEAD + BOTS + 'zoé = "caller"', "line 5: this is not valid TOML: Expected '='"),
        (HEAD + BOTS + 'bob two = "caller"', "with spaces or accents in quotes"),
        (HEAD + BOTS + 'v1.2 = "caller"', 'line 5: put a name with a dot in quotes: "v1.2".'),
        (HEAD + 'bots = ["caller"]', "line 2: bots must list from 2 to 500 bots, not 1."),
        (HEAD + 'format = "gauntlet"\nchallengers = "alise"\n' + BOTS, "Did you mean 'alice'?"),
        ('game = "ledu"\n' + BOTS, "line 1: there is no game 'ledu'. Did you mean 'leduc'?"),
        ('game = "loa"\nluck_adjust = true\n' + BOTS, "line 2: luck_adjust: loa has no board"),
        (BOTS, "'game' is missing"),
    ],
)
def test_a_wrong_file_is_refused_with_its_line_and_what_would_work(plan_of, text, message):
    with pytest.raises(ArenaError) as refusal:
        plan_of(text)
    assert "league.toml" in str(refusal.value)
    assert message in str(refusal.value)


def test_too_many_matches_are_refused(league):
    with pytest.raises(ArenaError, match="230,230 matches"):
        league(26, "seats = 6")


def test_strangers_are_isolated_where_cards_are_hidden(plan_of):
    def isolated(text, **more):
        return [entry.isolate for entry in plan_of(text, **more).entries.values()]

    assert isolated(HEAD + BOTS) == [True, False]
    assert isolated('game = "loa"\n' + BOTS) == [False, False]
    assert isolated(HEAD + "isolate = false\n" + BOTS) == [False, False]
    assert isolated(HEAD + "isolate = false\n" + BOTS, flags={"isolate": True}) == [True, True]


VALUES = st.sampled_from(
    [
        *("0", "3", "-1", "1e400", "nan", "true", "[]", "[1]", "{}", "{bot = 1}", "2020-01-01"),
        *('""', '"swiss"', '"full"', '"exec:"', '"a\\u0000.py"', '"~nobody9/a.py"', '["alice"]'),
        f'"{"x" * 300}"',
    ]
)
KEYS = "game bots version name format games seats rounds challengers pairing seed clock margin bob"
LINES = st.lists(st.tuples(st.sampled_from(KEYS.split()), VALUES).map(" = ".join), max_size=2)


@settings(max_examples=300)
@given(LINES, LINES | st.lists(st.text(max_size=8), max_size=1))
def test_any_file_gives_a_plan_or_a_clear_error(plan_of, above, below):
    with suppress(ArenaError):
        assert plan_of("\n".join([HEAD, *above, BOTS, *below])).match.sets > 0
