"""Writing the short form of a page as Markdown, for a pull request.

Backslashes stop Markdown, but not GitHub's mentions, references and links, which only a code span
stops. So each word that is not plainly a word or a number is set as code.
"""

import re
from collections.abc import Iterable

from arena.reports.document import PAGE_NAME_WIDTH, Grid, Report
from arena.reports.render import MAX_LINE
from protocol.errors import printable
from protocol.paths import without_folders

MAX_ROWS = MAX_NOTES = 20
MAX_COMMAND = 4000
WORD = re.compile(r"(?<!\S)(?P<command>`arena [\w -]+`)(?!\S)|\S+")
PLAIN = re.compile(r"(?:[^\W_]|[-+±%.,;'()/=…·]|(?<=[^\W_])_(?=[^\W_])|:$)+|#")
LINKED = re.compile(r"www\.|[a-z]-\d|[\da-f]{7}", re.IGNORECASE)
"""What GitHub links even so: addresses, references such as GH-7, and commits."""
BLOCK_MARK = re.compile(r"(?:[-+#]+|\d+[.)])(?!\S)")
"""What would begin a list or heading at the start of a line."""


def as_markdown(report: Report) -> str:
    page = without_folders(report).shortened(PAGE_NAME_WIDTH)
    blocks = [f"### {_line(page.verdict)}", _line(page.heading), _list(page.figures)]
    blocks += [
        f"> {_line(line)}" for line in _first([f"Warning: {each}" for each in page.warnings])
    ]
    for table in page.tables:
        blocks += _table(table)
    blocks.append(_list(page.notes))
    if page.command:
        command = printable(page.command, MAX_COMMAND)
        fence = _fence(command, least=3)
        blocks += [f"{fence}sh\n{command}\n{fence}", _line(page.command_note)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _first(lines: list[str]) -> list[str]:
    more = len(lines) - MAX_NOTES
    return lines if more <= 0 else [*lines[:MAX_NOTES], f"And {more:,} more."]


def _list(lines: list[str]) -> str:
    return "\n".join(f"- {_line(line)}" for line in _first(lines))


def _table(grid: Grid) -> list[str]:
    def row(cells: Iterable[str]) -> str:
        return "| " + " | ".join(_inert(cell).replace("|", r"\|") for cell in cells) + " |"

    rule = "|" + "".join("--:|" if side == "right" else ":--|" for side in grid.sides)
    lines, more = [row(grid.headers), rule, *map(row, grid.rows[:MAX_ROWS])], grid.rows[MAX_ROWS:]
    return ["\n".join(lines), f"And {len(more):,} more." if more else ""]


def _line(text: str) -> str:
    text = _inert(text)
    if mark := BLOCK_MARK.match(text):
        text = _code(mark[0]) + text[mark.end() :]
    return text.removesuffix("#") + r"\#" if text.endswith("#") else text


def _inert(text: str) -> str:
    """Return text in which nothing is markup, but for the commands that our own notes quote.

    >>> _inert("@alice beats my_bot, as www.example.org does.")
    '`@alice` beats my_bot, as `www.example.org` does.'
    """

    def word(found: re.Match[str]) -> str:
        if found["command"] or (PLAIN.fullmatch(found[0]) and not LINKED.search(found[0])):
            return found[0]
        core = found[0].rstrip(".,") or found[0]
        return _code(core) + found[0][len(core) :]

    return WORD.sub(word, printable(text, MAX_LINE).strip())


def _code(text: str) -> str:
    fence, space = _fence(text, least=1), " " * ("`" in text)
    return f"{fence}{space}{text}{space}{fence}"


def _fence(text: str, least: int) -> str:
    """Return more backticks than the text has in a row."""
    return "`" * max([least, *(len(run) + 1 for run in re.findall("`+", text))])
