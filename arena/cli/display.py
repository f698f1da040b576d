"""Showing a run of the library: its progress while it lasts, and then its result."""

import sys
from collections.abc import Callable, Coroutine, Iterator
from contextlib import ExitStack, contextmanager
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from arena.cli.output import print_result, progress_bar, showing_notices
from arena.cli.running import run

if TYPE_CHECKING:
    from arena.runs.result import OnProgress, Progress, Result

P = ParamSpec("P")
T = TypeVar("T")
R = TypeVar("R", bound="Result")


def drawing(
    function: Callable[P, Coroutine[Any, Any, T]],
) -> Callable[P, Coroutine[Any, Any, T]]:
    """Have a library function draw as the commands do, if ``progress`` or ``watch`` is True."""

    @wraps(function)
    async def drawn(*arguments: P.args, **keywords: P.kwargs) -> T:
        with ExitStack() as stack:
            if keywords.get("watch") is True:
                from arena.cli.viewer import watching

                keywords["watch"] = watching
            if keywords.get("progress") is True:
                stack.enter_context(showing_notices())
                keywords["progress"] = stack.enter_context(_drawn_progress(anywhere=True))
            return await function(*arguments, **keywords)

    return drawn


def play_and_report(
    function: Callable[..., Coroutine[Any, Any, R]],
    *arguments: object,
    as_json: bool,
    **keywords: Any,
) -> R:
    """Call a library function for a command. A run that is interrupted is reported as it stands."""
    from protocol.errors import ArenaError
    from protocol.transport import Disconnected

    latest: Result | None = None

    async def play() -> R:
        nonlocal latest
        try:
            with _drawn_progress(hidden=bool(keywords["watch"])) as draw:

                def follow(progress: "Progress") -> None:
                    nonlocal latest
                    latest = progress.result
                    draw(progress)

                latest = result = await drawing(function)(*arguments, progress=follow, **keywords)
                return result
        except Disconnected as error:
            if latest is None:
                raise
            where = f" --arena {keywords['arena']}" if keywords["arena"] else ""
            raise ArenaError(
                f"{error} Run {latest.id} is kept there: when the arena is back, `arena resume "
                f"{latest.id}{where}` plays the rest."
            ) from None
        finally:
            if latest and latest.status in ("finished", "stopped"):
                print_result(latest, as_json)

    return run(play())


@contextmanager
def _drawn_progress(*, hidden: bool = False, anywhere: bool = False) -> Iterator["OnProgress"]:
    """Yield a callback that draws a bar on a terminal, or if asked a line that rewrites itself."""
    if anywhere and not sys.stderr.isatty():  # As in a notebook.
        try:
            yield lambda progress: print(f"\r{progress!s:79}", end="", file=sys.stderr, flush=True)
        finally:
            print(file=sys.stderr)
        return
    with progress_bar("games", hidden=hidden) as show:
        yield lambda progress: show(progress.done, progress.total, progress.note)
