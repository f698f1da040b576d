"""The ``arena`` command, which finds its subcommands through entry points."""

import gc
import io
import os
import sys
from typing import Any

import click

from arena import packages, plugins
from arena.cli.output import line_width, showing_notices
from arena.cli.running import INTERRUPTED, allow_more_files
from arena.files.streams import replace_closed_streams
from arena.reports.render import wrapped
from protocol.errors import ArenaError, printable, suggest

ERROR = "Error: "
"""What click puts before an error's text."""
MAX_LINE = 5000


class Commands(click.Group):
    def main(self, *args: Any, **kwargs: Any) -> Any:
        gc.set_threshold(100_000)  # Imports make many objects, and no garbage.
        replace_closed_streams()
        allow_more_files()  # Before any process starts, since it inherits the limit.
        packages.prefer_ours()
        for stream in (sys.stdout, sys.stderr):  # Before the arguments, which may print help.
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors="backslashreplace")
        return super().main(*args, **kwargs)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(plugins.installed("command"))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in plugins.installed("command"):
            hint = suggest(cmd_name, plugins.installed("command"))
            raise click.UsageError(f"there is no command {cmd_name!r}. {hint}", ctx)
        try:
            command: click.Command = plugins.load("command", cmd_name)
        except ArenaError as error:  # A broken plug-in must not take the other commands with it.
            return _broken(cmd_name, error)
        command.short_help = command.get_short_help_str(limit=200)  # Wrapped, rather than cut.
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with showing_notices():
                result = super().invoke(ctx)
            sys.stdout.flush()
            return result
        except ArenaError as error:
            # An error may quote a file, which may hold anything.
            lines = (printable(line.expandtabs(), MAX_LINE) for line in str(error).split("\n"))
            text = wrapped(ERROR + "\n".join(lines), line_width(sys.stderr))
            raise click.ClickException(text[len(ERROR) :]) from None
        except KeyboardInterrupt:
            ctx.exit(INTERRUPTED)
        except BrokenPipeError:
            raise  # click ends quietly, as `arena export ... | head` expects.
        except OSError as error:
            # If standard output is what failed, flushing it at exit must not fail again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise click.ClickException(str(error)) from None


def _broken(name: str, error: ArenaError) -> click.Command:
    def fail() -> None:
        raise error

    anything = {"ignore_unknown_options": True, "allow_extra_args": True}
    return click.Command(name, anything, fail, help="Cannot be loaded.")


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="duplicate-arena", prog_name="arena")
def main() -> None:
    """Find out which bot is stronger, and tune it, in few games.

    \b
    Try:  arena match omaha8 mcraise caller
    """
    # OpenBLAS's idle threads spin, and would take the cores from the bots.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
