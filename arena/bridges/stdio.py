"""The bridge for ``stdio:``: a turn goes in as a line of JSON, and an action comes out."""

import asyncio
from typing import Any

import msgspec

from arena.bridges.base import Bridge, Program, Setup
from arena.bridges.parameters import given_parameters
from arena.bridges.waiting import processor_seconds, settled, waits_for_input
from protocol.errors import printable
from protocol.transport import encode
from protocol.turns import Answer, Event, Turn

LOOK_SECONDS = 0.5
"""How often a silent program is looked at."""
WAITING_LOOKS = 3
"""After so many in which it reads again, its answer is not on its way, even if we have stalled."""
IDLE_LOOKS = 4
"""After so many in which it has not worked, a program that has never answered gets a warning."""
FLUSH = "End each answer with a newline and flush it, as fflush(stdout) does in C"


class Stdio(Bridge):
    """Any program that reads a turn a line, and prints an action or an answer a line."""

    declares_params = False
    _setup: Setup
    _program: Program

    def __init__(self, learns: bool = False) -> None:
        self.learns = learns
        self._events: list[Event] = []
        self._has_answered = self._never_flushes = False

    async def start(self, setup: Setup) -> None:
        self._setup = setup
        self.params = given_parameters(setup.declared, setup.options)
        setup.options.pop("params", None)
        self._program = await setup.spawn(setup.command)
        # It has no greeting. Its loading should be off the clock, and a failure seen at once.
        await settled(self._program.pid)
        self._skip_unasked_lines()
        self._program.lines.check_open()

    def wants_events(self) -> bool:
        return self.learns

    def observe(self, event: Event) -> None:
        self._events.append(event)

    async def answer(self, turn: Turn) -> Answer:
        self._skip_unasked_lines()
        if not self._never_flushes:
            self._program.lines.send(self._line(turn))
            if line := await self._receive():
                self._has_answered = True
                return read_answer(line, turn.id)
            self._never_flushes = not self._has_answered
            self._setup.warn(f"waits for the next turn, but no answer has come. {FLUSH}.")
        return Answer(turn.id, error=f"it waits for input, but no answer has come. {FLUSH}")

    def _line(self, turn: Turn) -> str:
        """A learner's events go with its next turn, so that every line still gets one answer."""
        if not self.learns:
            return encode(turn).decode()
        events, self._events = self._events, []
        return encode(msgspec.structs.asdict(turn) | {"events": events}).decode()

    def _skip_unasked_lines(self) -> None:
        while line := self._program.lines.receive_now():
            self._setup.warn("printed a line that answers no turn. Print those to standard error.")
            self._setup.log(f"The bridge ignored a line that answers no turn: {printable(line)}")

    async def _receive(self) -> str | None:
        """Return the next line, or None if the program has gone back to reading without one."""
        pid, used, idle, waiting = self._program.pid, None, 0, 0
        while True:
            try:
                async with asyncio.timeout(LOOK_SECONDS):
                    return await self._program.lines.receive()
            except TimeoutError:
                pass
            waiting = waiting + 1 if waits_for_input(pid) else 0
            if waiting == WAITING_LOOKS:
                return None
            if not self._has_answered:
                before, used = used, processor_seconds(pid)
                idle = idle + 1 if used == before else 0
                if idle == IDLE_LOOKS:
                    self._setup.warn(f"is idle, but has not answered its first turn. {FLUSH}.")


def read_answer(line: str, turn_id: int) -> Answer:
    """Read a bare action, an action in JSON's quotes, or an answer, which needs no id."""
    if line[0] not in '{"':
        return Answer(turn_id, line)
    try:
        read: dict[str, Any] | str = msgspec.json.decode(line, type=dict[str, Any] | str)
        fields = {"action": read} if isinstance(read, str) else read
        answer = msgspec.convert({"id": turn_id} | fields, Answer)
    except (msgspec.DecodeError, RecursionError) as error:
        return Answer(turn_id, error=f"cannot read {printable(line, 60)!r} as an answer: {error}")
    if answer.id != turn_id:
        return Answer(turn_id, error=f"it answered turn {answer.id}, when asked turn {turn_id}")
    return answer
