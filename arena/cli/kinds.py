"""How ``results`` and ``resume`` treat each kind of run, found under ``arena.runs``."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from arena.cli.venue import Venue
from protocol.messages import Detail
from protocol.records import Run

if TYPE_CHECKING:
    from protocol.client import Client


@dataclass(frozen=True)
class RunKind:
    headline: Callable[[Run], str]
    """Sums a run up in a few words. Its summary may still be empty."""
    report: Callable[[Detail, bool], None]
    """Prints a run's result, as JSON if the flag is set."""
    resume: Callable[[Venue, "Client", Detail, bool], Awaitable[None]]
    """Finishes a run and reports it. The working folder is already the recipe's ``cwd``."""
    grows: bool = False
    """Whether a finished run may have more to play, as a tournament whose file was edited."""
