"""The short form, as an independent parser of Markdown reads it."""

import re

from hypothesis import example, given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from arena.reports.document import Grid, Report
from arena.reports.page.markdown import as_markdown
from arena.reports.tournament import tournament_report
from tests.reports.summaries import FINISHED, league

PARSER = MarkdownIt("commonmark").enable(["table", "strikethrough"])
PIECES = [
    *"`*_~|\\<>[]()!&#$:-+=. a1",
    *("@octocat", "#12", "GH-7", "www.example.org", "https://example.org", "a@example.org"),
    *(":smile:", "6fdccf7", "<b>", "&amp;", "```", "1. ", "---", "`arena resume 3`", "[x](y)"),
]
GITHUB_LINKS = re.compile(r"@|#\d|GH-\d|www\.|://|:\w+:|\$|[\da-f]{7}")


def page_with(text):
    grid = Grid(["bot", "score"], [[text, "+1.0"]], "lr")
    return Report("t", text, text, [text], [text], [grid], [text], command=text)


def blocks(tokens):
    return [token.type for token in tokens]


@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=6).map("".join).filter(str.strip))
@example("---")
@example("- - -")
@example("a\\|b #")
@example("1) @octocat")
def test_names_and_messages_stay_text(text):
    tokens = PARSER.parse(as_markdown(page_with(text)))
    assert blocks(tokens) == blocks(PARSER.parse(as_markdown(page_with("plain"))))
    spans = [span for token in tokens for span in token.children or ()]
    assert {span.type for span in spans} <= {"text", "code_inline"}
    assert not any(GITHUB_LINKS.search(span.content) for span in spans if span.type == "text")
    if "`arena" not in text:
        read = ["".join(span.content for span in token.children or ()) for token in tokens]
        assert read.count(text.strip()) == 5
    assert tokens[-1].content == text + "\n"


def test_a_large_field_stays_short():
    text = as_markdown(tournament_report(FINISHED, league([f"s{n}" for n in range(500)], 200)))
    assert text.startswith("### Won by s0.") and "And 480 more." in text and len(text) < 3000
