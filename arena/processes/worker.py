"""Running one worker of a bot until it ends: a Python process, a program, or a bridged program."""

import asyncio
import signal
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractAsyncContextManager, AsyncExitStack, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

import msgspec
from msgspec.structs import replace

from arena import plugins
from arena.bridges.base import Bridge, DirectBridge, Program, Setup
from arena.bridges.lines import Closed, Lines
from arena.bridges.serving import BridgeServer
from arena.bridges.transcript import ERRORS, RECEIVED, SENT, Transcript
from arena.files.copies import with_originals
from arena.host.links import BotLink
from arena.options import construct
from arena.processes.process import PYTHON_BOT, Output, Process, Processes
from arena.processes.python_bot import HUNG, Job
from arena.processes.sandbox.box import Sandbox
from arena.processes.sandbox.relays import ArenaRelay, PortRelay, Relay
from arena.processes.status import Connected, Loaded, Notice, OnStatus, Refused, Status
from arena.processes.traits import traits_of
from arena.sources.bot_keys import changed_defaults, constructor_options
from arena.sources.private_copy import PrivateCopy
from arena.sources.shared_files import SharedFiles
from arena.sources.spec import BridgedBot, ExecBot, PythonBot
from arena.sources.version import SourceChanged
from protocol.errors import ArenaError, printable
from protocol.messages import Forfeited

EXIT_SECONDS = 0.2
"""A program that has closed its connection gets this long to say why, and exit."""
FAREWELL_SECONDS = 1.0


class Crashed(ArenaError):
    """A worker ended without giving a reason. Its standard error may hold one."""

    def __init__(self, what: str, status: int | None = None) -> None:
        super().__init__(f"{what}.")
        self.status = status

    @classmethod
    def with_status(cls, status: int) -> "Crashed":
        name = next((f" ({each.name})" for each in signal.Signals if each == -status), "")
        return cls(f"it exited with status {status}{name}", status)


@dataclass
class Worker:
    """How to run a bot's workers. Each call of ``run`` is one of them."""

    job: Job
    url: str
    token: str
    processes: Processes
    folder: Path | None
    output: Output
    sandbox: Sandbox | None = None
    checking: bool = False
    """Whether it is started for ``arena check``."""
    fingerprinting: bool = False
    """Whether its bridge is to find out how its program plays."""
    copy: PrivateCopy | None = None
    label: str = ""
    transcript: BinaryIO | None = None
    on_fault: Callable[[str, str], None] | None = None
    """Takes the kind of a bridged program's fault, and all about it, to follow the bot's name."""

    async def run(self, on_status: OnStatus) -> NoReturn:
        """Play until the worker ends, and raise the reason."""
        spec = self.job.spec
        spec.check_version()
        try:
            if isinstance(spec, ExecBot):
                await self._run_program(spec.words)
            if isinstance(spec, BridgedBot):
                await BridgedWorker(self, spec, on_status).run()
            await self._run_python(on_status)
        except ArenaError:
            spec.check_version()  # A file that was edited as it started may be the cause.
            raise

    def running(
        self,
        words: Sequence[str],
        output: Output,
        relay: Relay | None,
        variables: Mapping[str, str] = {},
        on_status: OnStatus | None = None,
    ) -> AbstractAsyncContextManager[Process]:
        """Start one of the bot's programs. The relay is its way out, if it has a sandbox."""
        if self.sandbox:
            return self.sandbox.running(
                self.processes, words, output, relay=relay, variables=variables, on_status=on_status
            )
        folder = self.folder
        if self.copy:
            words, folder = list(map(self.copy.word, words)), self.copy.folder
            if not isinstance(self.job.spec, PythonBot):  # That one sets them itself.
                variables = {**self.copy.variables, **variables}
        return self.processes.running(
            words, output, folder=folder, variables=variables, on_status=on_status
        )

    def show(self, data: bytes, fd: int) -> None:
        """Pass on a worker's output, without the token, and naming the user's own files."""
        if data:
            self.output(self._with_originals(data).replace(self.token.encode(), b"<token>"), fd)

    def _with_originals(self, text: bytes) -> bytes:
        return with_originals(self.copy.root, text) if self.copy else text

    async def _run_python(self, on_status: OnStatus) -> NoReturn:
        reasons: list[str] = []

        def hear(status: Status) -> None:
            if isinstance(status, Refused):
                lines = self._with_originals(status.reason.encode()).decode().splitlines()
                reasons.append("\n".join(printable(x, 2000) for x in lines))
            on_status(status)

        job = self.job
        if self.sandbox:  # It cannot see every file that has a hash, and need not know their names.
            job = replace(job, spec=replace(job.spec, fixed=None))
        if self.copy:
            spec = replace(job.spec, folder=str(job.spec.path().resolve()))
            job = replace(job, spec=spec, copy=str(self.copy.root))
            job.variables, job.notes = self.copy.variables, self.processes.notes
        try:
            if not self.sandbox:
                await self._run_fork(msgspec.json.encode(job), hear)
            await self._run_program(PYTHON_BOT, msgspec.json.encode(job), hear)
        except Crashed as crash:
            if crash.status == HUNG:
                raise ArenaError("it hung.") from None
            if self.copy and (refusal := SharedFiles(job.notes, self.copy.root).refusal).exists():
                raise SourceChanged(
                    f"{self.label or job.name} reads {refusal.read_text('utf-8', 'replace')}, "
                    "which another leg or match has written, so it could remember deals. Name the "
                    "file by a path beside the bot, as in Path(__file__).with_name(...), or give "
                    "--no-isolate."
                ) from None
            if reasons:
                raise ArenaError(reasons[0]) from None
            raise

    async def _run_fork(self, job: bytes, on_status: OnStatus) -> None:
        """Return only if there can be no fork."""
        folder, variables = self.copy.folder if self.copy else self.folder, self._address(self.url)
        status = await self.processes.fork_python_bot(job, self.show, folder, variables, on_status)
        if status is not None:
            raise Crashed.with_status(status)

    def _address(self, url: str) -> dict[str, str]:
        version = {"ARENA_BOT_VERSION": self.job.stated_version} if self.job.stated_version else {}
        return {"ARENA_URL": url, "ARENA_TOKEN": self.token, **version}

    async def _run_program(
        self, words: Sequence[str], stdin: bytes = b"", on_status: OnStatus | None = None
    ) -> NoReturn:
        """Run a program that connects by itself, and finds the arena through its environment."""
        relay = ArenaRelay(self.url, self.job.name, self.token) if self.sandbox else None
        variables = self._address(relay.url if relay else self.url)
        async with self.running(words, self.show, relay, variables, on_status) as process:
            process.write(stdin)
            process.close_input()
            status = await process.wait()
        raise Crashed.with_status(status)


@dataclass
class BridgedWorker:
    """One run of a bridge, with the programs that it starts."""

    worker: Worker
    spec: BridgedBot
    on_status: OnStatus
    _stack: AsyncExitStack = field(default_factory=AsyncExitStack)
    _programs: set[AsyncExitStack] = field(default_factory=set)
    _failure: asyncio.Future[int] = field(default_factory=asyncio.Future)
    """The status of a program that has failed. One that exits with 0 may be a script that has
    left the real player in the background."""
    _link: BotLink | None = None
    _warnings: list[str] = field(default_factory=list)
    _bridge: Bridge | DirectBridge | None = None

    def __post_init__(self) -> None:
        self._label = self.worker.label or self.worker.job.name
        self._transcript = Transcript(self._label, self.worker.transcript)

    async def run(self) -> NoReturn:
        async with self._stack:
            self._stack.push_async_callback(self._end_programs)
            playing = asyncio.create_task(self._play())
            try:
                ends: list[asyncio.Future[Any]] = [playing, self._failure]
                await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
                if playing.done() and isinstance(playing.exception(), Closed):
                    await asyncio.wait([self._failure], timeout=EXIT_SECONDS)
            finally:
                playing.cancel()
                await asyncio.gather(playing, return_exceptions=True)
            reason = self._reason(playing)
            await self._end_programs()  # Its last words may still be in the pipe.
            if self._link:
                if isinstance(reason, Crashed):
                    self._show_fault("crash", "crashed", str(reason))
                self._link.close(str(reason).removesuffix("."))
            elif not isinstance(reason, Crashed):
                reason = ArenaError(f"{self._label}: {reason}")
        raise reason

    def _reason(self, playing: asyncio.Task[None]) -> ArenaError:
        if self._failure.done():
            return Crashed.with_status(self._failure.result())
        if (error := playing.exception()) is None:
            return ArenaError("it lost its connection to the arena.")
        if isinstance(error, Closed):
            return Crashed("it exited, or closed its connection")
        if isinstance(error, ArenaError):
            return error
        self._log("".join(traceback.format_exception(error)))
        return Crashed("its bridge failed")

    async def _play(self) -> None:
        worker, bridge = self.worker, await self._start_bridge()
        server = BridgeServer(bridge, self._warnings, self._transcript, self._forfeited)
        connection = server.connected(
            worker.url, worker.job.name, worker.token, worker.job.stated_version
        )
        self._link = await self._stack.enter_async_context(connection)
        self.on_status(Connected(self._link.name))
        await server.serve(self._link)

    async def _start_bridge(self) -> Bridge | DirectBridge:
        """Return a bridge that is ready to play, with the user's values as its defaults."""
        spec, game = self.spec, self.worker.job.game
        label = spec.short_name
        factory: type[Bridge | DirectBridge] = plugins.load("bridge", spec.bridge)
        self.on_status(Loaded(traits := traits_of(factory)))
        own = constructor_options(spec.options, traits.options)
        bridge = self._bridge = construct(factory, label, own)
        if game and bridge.games and game.name not in bridge.games:
            played = ", ".join(bridge.games)
            raise ArenaError(f"{spec.bridge}: bots play {played}, not {game.name}.")
        setup = Setup(
            command=spec.words,
            options={key: value for key, value in spec.options.items() if key not in own},
            declared=spec.declared,
            game=game,
            spawn=self._spawn,
            log=self._log,
            warn=self._warn,
            show_fault=partial(self._show_fault, "other", "went wrong"),
            record=self._transcript.add,
            checking=self.worker.checking,
            stalled=lambda text: self.on_status(Loaded(replace(traits, stalled=text))),
        )
        await bridge.start(setup)
        changed = changed_defaults(label, bridge.params, setup.options, traits.options)
        bridge.params = {**bridge.params, **changed}
        if self.worker.fingerprinting:
            self.on_status(Loaded(replace(traits, fingerprint=await bridge.fingerprint())))
        return bridge

    async def _spawn(self, words: Sequence[str], *, stdio: bool = True, port: int = 0) -> Program:
        worker, record = self.worker, self._transcript.add

        def write(data: bytes) -> None:
            process.write(data)
            record(SENT, data)

        lines = Lines(write)

        def output(data: bytes, fd: int) -> None:
            if stdio and fd == 1:
                record(RECEIVED, data)
                lines.feed(data)
            else:
                record(ERRORS, data)
                worker.show(data, fd)

        running = worker.running(words, output, PortRelay(port) if port else None)
        stack = AsyncExitStack()
        stack.callback(self._programs.discard, stack)
        self._programs.add(stack)
        process = await stack.enter_async_context(running)
        self._transcript.pid = process.pid
        if not stdio:
            process.close_input()
        elif self._bridge and self._bridge.farewell:
            stack.push_async_callback(_let_exit, process, lines, self._bridge.farewell)
        stack.callback(asyncio.create_task(self._watch(process)).cancel)
        return Program(process.pid, lines, stack.aclose)

    async def _end_programs(self) -> None:
        await asyncio.gather(*(each.aclose() for each in self._programs))

    async def _watch(self, process: Process) -> None:
        if status := await process.wait():
            with suppress(asyncio.InvalidStateError):
                self._failure.set_result(status)

    def _forfeited(self, news: Forfeited) -> None:
        self._show_fault(news.reason, "forfeited a turn", printable(news.detail, 500))

    def _show_fault(self, kind: str, what: str, detail: str) -> None:
        assert self._bridge
        where = f" in {name}" if (name := self._transcript.leg_name) else ""
        evidence = self._transcript.evidence(self.spec.target, self._bridge.repeating_lines())
        text = f"{what}{where}: {detail.rstrip('.')}.\n{evidence}".rstrip()
        if self.worker.on_fault:
            self.worker.on_fault(kind, text)
        else:
            self._log(f"{self._label} {text}")

    def _warn(self, text: str) -> None:
        if text not in self._warnings:
            self._warnings.append(text)
            self.on_status(Notice(text))

    def _log(self, text: str) -> None:
        self.worker.show(f"{text.rstrip()}\n".encode(errors="replace"), 2)


async def _let_exit(process: Process, lines: Lines, farewell: str) -> None:
    """Give a program the chance to write its profile, or what it has learnt."""
    if not process.exited.is_set():
        lines.send(farewell)
        process.close_input()
        with suppress(TimeoutError):
            await asyncio.wait_for(process.wait(), FAREWELL_SECONDS)
