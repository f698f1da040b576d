"""Write flags.md from the commands' own declarations: ``python -m docs.reference.make_flags``."""

import re
from collections import Counter
from pathlib import Path

import click

from arena import plugins

PAGE = Path(__file__).with_name("flags.md")
HEAD = """\
<!-- Written by `python -m docs.reference.make_flags`. Edit the flags' declarations instead. -->
# Flags

`arena COMMAND --help` says more of each command.
[Commands](commands.md) describes their arguments and output.
"""


def flags(context: click.Context) -> dict[str, str]:
    """Return the line of each visible flag, by its name."""
    lines = {}
    for option in context.command.params:
        if isinstance(option, click.Option) and (record := option.get_help_record(context)):
            usage, text = record
            text = re.sub(r"\s*\[default: (.*)\]$", r" Default: \1.", text)
            text = re.sub(r"\s*\[required\]$", " Required.", text)
            lines[option.opts[0]] = f"- `{usage}`: {text.strip()}"
    return lines


def section(context: click.Context, shared: list[str]) -> str:
    command, lines = context.command, flags(context)
    usage = " ".join(["arena", context.info_name or "", *command.collect_usage_pieces(context)[1:]])
    parts = [f"## {context.info_name}", f"`{usage}`: {command.get_short_help_str(limit=200)}"]
    if own := [line for line in lines.values() if line not in shared]:
        parts.append("\n".join(own))
    if others := [f"`{name}`" for name, line in lines.items() if line in shared]:
        parts.append(f"Shared: {', '.join(others)}.")
    return "\n\n".join(parts) + "\n"


def page() -> str:
    contexts = [
        click.Context(plugins.load("command", name), info_name=name)
        for name in sorted(plugins.installed("command"))
    ]
    uses = Counter(line for context in contexts for line in flags(context).values())
    shared = sorted(line for line, count in uses.items() if count > 1)
    sections = [section(context, shared) for context in contexts]
    return "\n".join([HEAD, "## Shared flags\n", *shared, "", *sections])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
