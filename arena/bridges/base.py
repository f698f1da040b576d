"""What a bridge is, and what it is given."""

from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import NoReturn, Protocol

from arena.bridges.lines import Lines
from protocol.params import Param
from protocol.records import GameSpec
from protocol.turns import Answer, Event, Turn


@dataclass(frozen=True)
class Program:
    """A running program."""

    pid: int
    lines: Lines
    """Its standard input and output."""
    end: Callable[[], Awaitable[None]]
    """Ends it early. That is no failure, so the bridge may go on with another."""


class Spawn(Protocol):
    async def __call__(self, words: Sequence[str], *, stdio: bool = True, port: int = 0) -> Program:
        """Start a program, which is ended when the bridge is. Its standard error goes to the log.

        Without ``stdio`` it gets no input, and its standard output goes to the log as well.
        ``port`` is one at 127.0.0.1 to which it may connect, once, even from a sandbox.
        """


@dataclass(frozen=True)
class Setup:
    """What a bridge needs to get ready."""

    command: list[str]
    """The words of the COMMAND in ``PREFIX:COMMAND:KEY=value,...``."""
    options: dict[str, str]
    """The keys that the constructor does not take. The bridge removes any that it uses itself.
    Those that it leaves must name its parameters, and set their defaults."""
    declared: Mapping[str, Param]
    """The parameters that the user declares for a program that cannot, with ``--params``."""
    game: GameSpec | None
    """The game to be played, if that is known yet."""
    spawn: Spawn
    log: Callable[[str], None]
    """Adds a line to the bot's log."""
    warn: Callable[[str], None]
    """Tells the user something, once. The text follows the bot's name, as in "ignores nodes"."""
    show_fault: Callable[[str], None]
    """Shows a fault that loses no game, with the program's last lines and what repeats it."""
    record: Callable[[str, bytes], None]
    """Takes what is sent (">") or received ("<") other than on the program's standard streams."""
    checking: bool = False
    """Whether ``arena check`` starts it. The bridge may then take time to look for faults."""
    stalled: Callable[[str], None] = lambda text: None
    """Says what to tell the user if the start gets no further. The text follows the bot's name."""


class BaseBridge(ABC):
    """Stands for one running program, and puts the arena's turns to it one at a time.

    It runs on the command's event loop, so it must never block. Its constructor's arguments are
    its options. If it raises or its program ends, a new bridge starts a new program.
    """

    params: Mapping[str, Param] = {}
    """What can be tuned. It may be set as late as ``start``."""
    declares_params: bool = True
    """Whether the program tells its parameters. If not, ``Setup.declared`` holds the user's."""
    games: Sequence[str] = ()
    """The games that it can play. Empty means any."""
    game_options: Mapping[str, Mapping[str, object]] = {}
    """By game, the options that any match with its program needs, unless the user gives others."""
    tables: int | None = None
    """How many games one program plays at once, if that must be limited."""
    max_workers: int | None = None
    """The most programs that are worth running, unless ``--workers`` says otherwise."""
    learns: bool = False
    """Whether the program's earlier games change how it plays. It may be set in ``__init__``."""
    spaced_keys: bool = False
    """Whether the keys after its command may hold spaces and brackets."""
    shares_views: bool = False
    """Whether it can do without copies of views and parameters, which is quicker. It must change
    none, and its games' views must be plain values that later moves leave alone."""
    program_name: str | None = None
    """What the program calls itself, for reports. It may be set as late as ``start``."""
    farewell: str | None = None
    """The line that asks the program to exit. It then gets a second to do so."""
    off_the_clock: Callable[[], AbstractContextManager[bool]] = staticmethod(
        lambda: nullcontext(False)
    )
    """Stops a turn's clock while a new game is set up. It yields False at a distant arena, which
    cannot allow that."""

    @abstractmethod
    async def start(self, setup: Setup) -> None:
        """Start the program and greet it, or raise ArenaError. No clock runs yet."""

    async def fingerprint(self) -> dict[str, int] | None:
        """Return the program's answers to some fixed questions, and the work that each took."""
        return None

    def repeating_lines(self) -> list[str]:
        """Return what asks a new process the last turn, if the last lines sent would not."""
        return []

    def wants_events(self) -> bool:
        """Return whether ``observe`` is to be called."""
        return type(self).observe is not BaseBridge.observe

    def observe(self, event: Event) -> None:  # noqa: B027
        """Override this to be told, in order, of every start, move and result."""


class Bridge(BaseBridge):
    """A bridge that awaits each answer."""

    @abstractmethod
    async def answer(self, turn: Turn) -> Answer:
        """Return the program's answer. One with an ``error`` forfeits that game alone."""


class DirectBridge(BaseBridge):
    """A bridge that works in callbacks, for programs that answer faster than a task wakes."""

    @abstractmethod
    async def listen(self, reply: Callable[[Answer], None]) -> NoReturn:
        """Give each answer to ``reply``, until the program fails. This begins before any turn."""

    @abstractmethod
    def ask(self, turn: Turn) -> None:
        """Put a turn to the program. It may be called from within ``reply``."""
