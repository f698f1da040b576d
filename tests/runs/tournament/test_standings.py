import csv

import pytest
from msgspec import convert, to_builtins

from arena.formats.standings import as_csv
from arena.plugins import make_game
from arena.runs.tournament.draw import Draw
from arena.runs.tournament.plan import Withdrawal
from arena.runs.tournament.record import MatchScores, TournamentRecord
from arena.runs.tournament.standings import summarise
from protocol.errors import ArenaError
from protocol.records import MatchSummary, Run, SetScore
from protocol.tournaments import TournamentSummary

USUAL = to_builtins(MatchSummary("", 0, 0, 0, "duplicate", "", 0, 0, True, "", []))


def summary_of(plan, score, withdrawn=(), repeats=(), **games):
    """Play a plan out, where ``score`` gives a bot's payoff against another."""
    record = TournamentRecord(plan)
    record.withdrawn = {name: Withdrawal(0, f"{name} crashed.") for name in withdrawn}
    while True:
        means = {table: result.means for table, result in record.results.items()}
        if not (draw := Draw(plan, means, dict.fromkeys(withdrawn, 0), 2)).pending:
            stored = to_builtins(summarise(record, draw, make_game(plan.match.game), 0))
            return convert(stored, TournamentSummary)
        for a, b in draw.pending:
            scores = MatchScores((a, b), plan.match.sets, plan.match.sets)
            scores.add(SetScore(n, [score(a, b), score(b, a)]) for n in range(plan.match.sets))
            summary = USUAL | {
                "games": 2 * plan.match.sets,
                "bots": [
                    {"name": n, "mean": 0, "stderr": 0, "forfeits": 0} | games for n in (a, b)
                ],
            }
            if a + b in repeats:
                summary |= {"distinct_sets": 1, "warnings": ["They repeat."]}
            record.results[a, b] = scores.result(Run(1, "match", "", "finished", 0, summary))


def places(summary):
    return [(row.rank, row.name) for row in summary.standings]


def test_a_win_loss_game_is_rated_in_elo(league):
    summary = summary_of(league(4, "games = 20", "loa"), lambda a, b: float(a > b), ["a"])
    assert places(summary) == [(1, "d"), (2, "c"), (3, "b"), (None, "a")]
    best = summary.standings[0]
    assert (summary.rating_unit, best.mean, best.games, best.runoff) == ("Elo", 1, 40, None)
    assert 300 < best.rating < 2000
    assert [cell and cell.mean for cell in summary.crosstable[1]] == [0, None, 1, None]
    assert summary.notes == ["Withdrawn: a crashed."]


def test_the_standings_add_up_wins_draws_and_losses(league):
    games = {"wins": 9, "draws": 4, "losses": 7}
    summary = summary_of(league(3, "games = 20", "loa"), lambda a, b: 0.5, **games)
    assert {(row.wins, row.draws, row.losses) for row in summary.standings} == {(18, 8, 14)}


def test_an_anchor_moves_the_scale_and_takes_the_uncertainty_of_its_own_rating_along(league):
    def rated(keys, bots=2, withdrawn=()):
        plan = league(bots, f"games = 20\n{keys}", "loa")
        return summary_of(plan, lambda a, b: 0.75 if a > b else 0.25, withdrawn)

    (b, a), (high, fixed) = rated("").standings, rated('anchor = "a = 2800"').standings
    assert (fixed.rating, fixed.margin) == (2800, 0)
    assert (high.rating, high.margin) == pytest.approx((2800 + b.rating - a.rating, 2 * b.margin))
    lost = rated('anchor = "a=2800"', 3, ["a"])
    assert lost.standings[0].rating == b.rating and "average 0" in lost.notes[1]


@pytest.mark.parametrize(
    ("game", "text", "cause"),
    [("loa", "a", "NAME=ELO"), ("loa", "z=1", "not a bot"), ("kuhn", "a=1", "win/loss")],
)
def test_a_wrong_anchor_is_refused(league, game, text, cause):
    with pytest.raises(ArenaError, match=f"line .*{cause}"):
        league(2, f'anchor = "{text}"', game)


def test_poker_is_ranked_by_winnings_with_the_run_off_beside_them(league):
    won = {"ab": 0.25, "ac": 0.5, "bc": 3.0}
    summary = summary_of(league(3, "games = 4"), lambda a, b: won.get(a + b) or -won[b + a])
    found = [(row.name, row.rating, row.runoff) for row in summary.standings]
    assert found == [("b", 1.375, 2), ("a", 0.375, 1), ("c", -1.75, 3)]


def test_ties_share_a_rank_and_a_knockout_ranks_by_round(league):
    assert [rank for rank, _ in places(summary_of(league(3), lambda a, b: 0.0))] == [1, 1, 1]
    won = {"ad": 0.1, "bc": 9.0, "ab": 0.1}
    plan = league(4, 'format = "knockout"\ngames = 4')
    summary = summary_of(plan, lambda a, b: won.get(a + b) or -won[b + a])
    assert places(summary) == [(1, "a"), (2, "b"), (3, "d"), (4, "c")]


def test_no_name_in_the_sheet_becomes_a_formula(plan_of):
    plan = plan_of('game = "kuhn"\n[bots]\n"=1+1" = "caller"\n"@x, y" = "caller"\n"-z" = "caller"')
    text = as_csv(summary_of(plan, lambda a, b: 0.5 if a < b else -0.5, ["-z"]))
    header, *rows = csv.reader(text.splitlines())
    assert [row[1] for row in rows] == ["'=1+1", "'@x, y", "'-z"]
    assert dict(zip(header, rows[1]))["v =1+1"] == "-0.5"
    texts = [cell for row in [header, *rows] for cell in row if not cell.startswith("-0.")]
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in texts)


def better(a, b):
    return 0.75 if a > b else 0.25


@pytest.mark.parametrize("game", ["loa", "kuhn"])
def test_unlinked_groups_are_named_and_get_no_interval(league, game):
    summary = summary_of(league(4, 'format = "swiss"\nrounds = 1\ngames = 40', game), better)
    (warning,) = summary.warnings
    for match in summary.matches:
        assert f"({', '.join(match.bots)})" in warning
    assert {row.margin for row in summary.standings} == {None}
    assert all(cell.margin for row in summary.crosstable for cell in row if cell)


@pytest.mark.parametrize(
    ("game", "terms", "score", "expected"),
    [
        ("loa", "", better, None),
        ("kuhn", "", better, None),
        ("loa", 'format = "knockout"', better, None),
        ("kuhn", 'format = "knockout"', better, None),
        ("loa", "", lambda a, b: float(a == "d") if "d" in a + b else 0.5, "(a, b, c), (d)."),
        (
            "loa",
            "",
            lambda a, b: better(b, a) if {a, b} == {"a", "d"} else better(a, b),
            "a beats d",
        ),
    ],
)
def test_ratings_that_cannot_be_taken_at_face_value_say_why(league, game, terms, score, expected):
    summary = summary_of(league(4, f"games = 400\n{terms}", game), score)
    assert [expected in each for each in summary.warnings] == [True] * bool(expected)


@pytest.mark.parametrize("terms", ['format = "knockout"', 'format = "swiss"\nrounds = 3'])
def test_a_payoff_rating_does_not_depend_on_the_draw(league, terms):
    def rows(terms):
        summary = summary_of(league(8, f"games = 40\n{terms}", "kuhn"), gap)
        return sorted(summary.standings, key=lambda row: row.name)

    def gap(a, b):
        return (ord(a) - ord(b)) / 8

    whole = pytest.approx([row.mean for row in rows("")])
    assert [row.rating for row in rows(terms)] == whole != [row.mean for row in rows(terms)]


@pytest.mark.parametrize(("terms", "measured"), [("", ""), ('anchor = "a=0"', "abc")])
def test_no_interval_spans_a_sweep(league, terms, measured):
    plan = league(4, f"games = 40\n{terms}", "loa")
    rows = summary_of(plan, lambda a, b: float(a == "d") if "d" in a + b else 0.5).standings
    assert {row.name for row in rows if row.margin is not None} == set(measured)


@pytest.mark.parametrize("adjusted", [None, [-1, 1]])
def test_no_interval_rests_on_luck_that_a_match_found_biased(league, adjusted):
    figures = {"interval": [-1, 1], "adjusted_mean": 0, "adjusted_interval": adjusted}
    summary = summary_of(league(3, "games = 40", "kuhn"), better, **figures)
    assert {row.margin is None for row in summary.standings} == {adjusted is None}


def test_a_match_of_repeated_games_takes_the_intervals_from_its_bots(league):
    summary = summary_of(league(3, "games = 40", "loa"), better, repeats=["ab"])
    assert [row.name for row in summary.standings if row.margin] == ["c"]
    assert [cell and bool(cell.margin) for cell in summary.crosstable[1]] == [True, None, False]
    assert summary.warnings[0].endswith("no interval: a, b.")
    assert summary.warnings[1:] == ["In a v b: They repeat."]
