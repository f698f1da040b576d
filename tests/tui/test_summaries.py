"""What the screens make of summaries, at 80 columns."""

import msgspec
import pytest

from arena.spectate.mirror import Mirror
from protocol.records import GameSpec, MatchSummary, MatchTest, Run, Standing
from protocol.tournaments import Cell, League, LeagueVersion, Played, Row, TournamentSummary
from protocol.tuning import CurvePoint, Estimate, TuningSummary
from tests.tui.driving import HOSTILE, SHOWN, watching

LONG = [f"mia:nodes=5000,table=20,null_move={state},window=50" for state in ("on", "off")]
WARNING = f"The games repeat. {HOSTILE} " + "Vary the openings. " * 9 + "The end."


class Stored(Mirror):
    def __init__(self, *summaries):
        super().__init__("store")
        kinds = {MatchSummary: "match", TournamentSummary: "tournament", TuningSummary: "tuning"}
        for number, summary in enumerate(summaries, 1):
            fields = msgspec.json.decode(msgspec.json.encode(summary))
            game, title = GameSpec(summary.game), " v ".join(LONG)
            self.runs[number] = Run(
                number, kinds[type(summary)], title, "finished", 0, fields, game
            )

    async def follow(self):
        pass

    async def sets(self, run, first, limit):
        for record in ():
            yield record


def match(*bots, game="pennies", **more):
    bots = bots or [Standing(name, 0.5, 0.1, 0, interval=(0.3, 0.7)) for name in LONG]
    return MatchSummary(game, 40, 20, 20, "full", "points", 1, 1, True, "Fine.", list(bots), **more)


def tournament(rows=None, **more):
    rows = rows or [Row(name, rank, 0.5, matches=1) for rank, name in enumerate(LONG, 1)]
    cells = [[Cell(-0.001, 0.1, 9)] * len(rows)] * len(rows)
    played = [Played(9, 1, LONG, [1, -1])]
    fields = "cup", "kuhn", "round-robin", "antes/hand", "antes/hand", 1, 2, 40, 1.0
    return TournamentSummary(*fields, rows, cells, played, [], **more)


def tuning(**more):
    fields = dict.fromkeys(["optimizer", "unit"], "x") | {"game": "kuhn", "bot": LONG[0]}
    fields |= {"opponents": LONG[1:], "budget": 9, "names": ["w"], "low": [-1], "high": [1]}
    return TuningSummary(**fields | {"start": [-0.0], "params": {"w": -1.234e-05}} | more)


@pytest.mark.parametrize("kind", [match, tournament, tuning])
async def test_warnings_are_marked_in_the_lobby_shown_on_the_screen_and_can_be_read_whole(kind):
    async with watching(Stored(kind(), kind(warnings=[WARNING]))) as tv:
        await tv.sees("Warning: The games repeat.")
        assert tv.text.count("✓!") == 1
        await tv.press("enter")
        await tv.sees(" 2  ", "Warning: The games repeat.", SHOWN, "(i shows all)", "? Help")
        assert "=on" in tv.strips[0].text and "=off" in tv.strips[0].text
        await tv.press("i")
        await tv.sees("The end.", SHOWN, f"is {LONG[1]}")
        await tv.press("escape", "?")
        await tv.sees(
            "This screen",
            "Keys",
            {match: "Step back", tournament: "Matches", tuning: "Path alone"}[kind],
        )


async def test_a_match_shows_its_own_intervals_and_who_forfeited():
    bots = (
        Standing(LONG[0], 1, 0, 0, interval=(0.83, 1)),
        Standing(LONG[1], 0, 0, 17, interval=(0, 0.17), first_forfeit="It divided by zero."),
    )
    test = MatchTest(elo=None, counts=[0, 0, 20], elo_low=277.0)
    async with watching(Stored(match(*bots, game="loa", test=test)), 1) as tv:
        await tv.sees("1.000 (0.83, 1.00)", "forfeited 17 games", "Elo at least +277")
        assert "±" not in tv.text and "band" not in tv.text
        await tv.press("i")
        await tv.sees("divided by zero.")


async def test_standings_show_forfeits_and_why_a_bot_was_withdrawn():
    why = "cy does not start: SyntaxError: invalid syntax, in " + "entrants/" * 4 + "cy.py, line 12"
    rows = [
        Row(LONG[0], 1, -1e-9, 0.000012, matches=1, games=12_345_678, forfeits=176),
        Row(LONG[1], 2, -1234.5, 10.25, matches=1),
        Row("cy", note="withdrawn", withdrawn=why),
    ]
    async with watching(Stored(tournament(rows)), 1) as tv:
        await tv.sees("forfeits", "176", "cy does not start", "line 12", "withdrawn")
        await tv.sees("+0.000000  0.000012", "-1234.500    10.250", "12,345,678", " 0.00 ")
        assert "-0.00" not in tv.text and tv.text.count("=off") == 3


async def test_a_large_field_has_no_crosstable():
    rows = [Row(f"bot{rank}", rank, 0.5) for rank in range(1, 41)]
    async with watching(Stored(tournament(rows)), 1) as tv:
        await tv.sees("40 bots would be too large", "bot17")
        assert "Crosstable" not in tv.text and tv.screen.standings.has_focus


async def test_a_league_shows_its_ratings_over_time_or_its_versions():
    versions = [
        LeagueVersion("ann", 1, "a1" * 8, 0, "earlier", rating=-2, history=[(10, -1), (20, -2)]),
        LeagueVersion("ann", 2, "a2" * 8, 0, "playing", rating=3, history=[(30, 1), (40, 3)]),
        LeagueVersion("bob", 1, "b1" * 8, 0, "playing", forfeits={"late": 186}),
    ]
    rows = [Row("ann", 1, 3, version="a2" * 8, chance=0.87), Row("bob", 2, -3, chance=0.13)]
    summary = tournament(rows, league=League("best", 99, 1234, None, versions))
    async with watching(Stored(summary), 1) as tv:
        await tv.sees("Ratings over time", "━ ann", "1,234 matches", "87%")
        assert "Crosstable" not in tv.text and "ann@1" not in tv.text
        await tv.press("v")
        await tv.sees("ann@1", "a1a1a1a1", "earlier", "186 late")
        assert "Ratings over time" not in tv.text


async def test_a_switch_is_on_or_off_and_has_no_step():
    switch = tuning(choices={"w": [False, True]}, low=[0], params={"w": True})
    async with watching(Stored(switch), 1) as tv:
        await tv.sees("w in off, on", "Pairs that compare its options")


async def test_a_tuning_run_cuts_no_value_and_claims_no_certainty():
    async with watching(Stored(tuning(gain=Estimate(-1e-7, 0, 50))), 1) as tv:
        await tv.sees("-1.234e-05", "Gain +0.000 x")
        assert "-0 " not in tv.text


async def test_the_lobby_is_filtered_by_words():
    async with watching(Stored(match(game="von-neumann"), tournament(), tuning())) as tv:
        await tv.sees("von-neumann", "tournament", "tuning")
        tv.burst("/", *"KUHN tou")
        await tv.until(lambda: tv.screen.table.row_count == 1)
        await tv.press("q")
        await tv.sees("No run has all")
        await tv.press("backspace", "enter", "enter")
        await tv.sees("Tournament 2", "Standings")
        await tv.press("escape", "escape")
        await tv.sees("von-neumann", "tuning")


@pytest.mark.parametrize(
    "summary",
    [
        tuning(low=[]),
        tuning(params={"w": None}, gain=Estimate(1, -1, 1), curve=[CurvePoint(5, 1e308, 1e308)]),
        tuning(params={"w": 10**400}, curve=[CurvePoint(10**400, 1, 1)]),
        msgspec.structs.replace(match(), bots=[]),
        msgspec.structs.replace(match(), games=10**400, seconds=1e-320),
        msgspec.structs.replace(tournament(), crosstable=[[], [], []], planned_matches=0),
    ],
)
async def test_no_summary_from_another_scheduler_ends_the_interface(summary):
    async with watching(Stored(summary), size=(80, 32)) as tv:
        await tv.sees("✓")
        await tv.press("enter")
        await tv.sees("✓ finished")
        await tv.press("i")
        await tv.sees("Close")
