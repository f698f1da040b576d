"""Reports in a terminal of 80 columns."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arena.plugins import make_game
from arena.reports.document import Grid, Report
from arena.reports.listing import runs_report
from arena.reports.match import LOS_CAUTION, match_report
from arena.reports.page.html import as_html_page
from arena.reports.page.markdown import as_markdown
from arena.reports.render import as_html, as_text, wrapped
from arena.reports.tournament import tournament_report
from arena.stats.tally import Tally
from protocol.records import Entrant, GameRecord, GameSpec, MatchSpec, Run, SetRecord
from tests.reports.summaries import FINISHED, league

WORD = st.text("abc-/", min_size=1, max_size=24)


def fitted(report):
    text = as_text(report, 80)
    assert max(map(len, text.splitlines())) <= 80
    return text


@given(st.lists(st.tuples(st.lists(WORD, min_size=1, max_size=4), st.booleans()), max_size=9))
def test_a_table_breaks_no_word_and_clips_no_figure(columns):
    cells = [" ".join(words[:2] if right else words) for words, right in columns]
    align = "l" + "".join("lr"[right] for _, right in columns)
    text = fitted(Report(tables=[Grid(["bot", *["h"] * len(cells)], [["n" * 24, *cells]], align)]))
    assert set(" ".join(cells).split()) <= set(text.split())
    assert all(cell in text for cell, side in zip(cells, align[1:]) if side == "r")


def test_standings_with_every_column_and_long_names_stay_one_table():
    summary = league([f"Bartholomew_Featherstonehaugh_{n}" for n in range(6)], withdrawn=1)
    text = fitted(tournament_report(FINISHED, summary))
    assert re.search(r"# bot .* forfeits note\n", text)
    assert re.search(r"\n1 Barth\S+_0 +\+1\.000 .* 1,176\n", text)
    assert "Withdrawn: Barth" in text and "-0.000" not in text


def test_500_entrants_are_reported_in_a_few_screens():
    summary = league([f"student{n}" for n in range(500)], withdrawn=200)
    text = fitted(tournament_report(FINISHED, summary))
    assert len(text) < 12_000
    assert "And 400 more. `arena export 7 --format html` has them all." in text
    assert "crosstable is too large" in text and summary.notes[-1] in text


@pytest.mark.parametrize(("width", "lines"), [(80, 2), (150, 3)])
def test_the_list_of_runs_is_a_table_only_where_that_fits(width, lines):
    run = Run(3, "match", "mcraise:samples=200 v caller", "finished", 0, {}, GameSpec("omaha8"))
    text = as_text(runs_report([(run, "+3.152 ± 0.425 sb/hand")], width), width)
    assert len(text.splitlines()) == lines
    assert "+3.152 ± 0.425 sb/hand" in text and run.title in text


def test_wrapping_keeps_indents_and_quoted_commands():
    text = "Stopped early, so `arena resume 3` goes on.\n  | one two three four five six"
    assert wrapped(text, 24).splitlines() == [
        *("Stopped early, so", "`arena resume 3` goes", "on."),
        *("  | one two three four", "  five six"),
    ]


def test_errors_are_wrapped_on_a_terminal(monkeypatch):
    from arena.cli import main

    monkeypatch.setattr(main, "line_width", lambda stream: 30)
    with pytest.raises(main.click.ClickException) as caught:
        main.main(["results", "5"], standalone_mode=False)
    lines = f"Error: {caught.value.message}".splitlines()
    assert len(lines) > 1 and all(len(line) <= 30 or " " not in line for line in lines)


@pytest.mark.parametrize(
    ("wins", "losses", "verdict", "cautioned"),
    [
        (59, 41, "Too close", True),
        (41, 59, "Too close", True),
        (8, 1, "No verdict", True),
        (52, 48, "Too close", False),
        (70, 30, "a is stronger", False),
    ],
)
def test_los_does_not_pass_for_a_verdict(wins, losses, verdict, cautioned):
    spec = MatchSpec(GameSpec("loa"), [Entrant("a"), Entrant("b")], wins + losses, pairing="none")
    tally = Tally(make_game(spec.game), spec)
    for n in range(spec.sets):
        won = float(n * wins % spec.sets < wins)
        tally.add(SetRecord(n, [GameRecord((0, 1), {}, [str(n)], [won, 1 - won])]))
    text = as_text(match_report(FINISHED, tally.summary(1, "finished")))
    assert (verdict in text, LOS_CAUTION in text) == (True, cautioned)


def test_every_rendering_says_what_the_report_says():
    summary = league([f"s{n}" for n in range(20)])
    summary.warnings.append("Vary the openings.")
    report = tournament_report(FINISHED, summary)
    said = [report.verdict, *report.figures, *report.warnings, *report.notes, "+0.895"]
    assert len(said) == 5
    for render in (as_text, as_html, as_markdown, as_html_page):
        assert [line for line in said if line not in render(report)] == []
