"""The keys that act on a run. They run the commands of the same names, with all their checks."""

import asyncio
import sys
from pathlib import Path
from subprocess import DEVNULL, Popen
from tempfile import TemporaryFile

from textual import work
from textual.binding import Binding

from arena.files.reading import user_path
from arena.runs.stopping import stop
from arena.spectate.mirror import Mirror
from protocol.errors import ArenaError, printable
from protocol.records import Run
from tui.app import ArenaApp
from tui.screens.base import MirrorScreen, RunScreen
from tui.screens.question import Question
from tui.screens.text import TextScreen

ENDINGS = {"md": "markdown", "htm": "html", "phhs": "phh", "log": "acpc"}
"""Those that are not a format's own name."""


class SteeringApp(ArenaApp):
    BINDINGS = [
        Binding("s", "steer('stop')", "Stop", tooltip="Stop the run"),
        Binding("r", "steer('resume')", "Resume", tooltip="Resume it"),
        Binding("x", "steer('extend')", "Extend", tooltip="Extend it to more games"),
        Binding("w", "steer('export')", "Export", tooltip="Export it to a file"),
        Binding("backspace,delete", "steer('delete')", "Delete", tooltip="Delete it for good"),
    ]
    mirror: Mirror
    where: str
    """The flag that names the arena or store."""
    attached: bool
    """Whether the arena may end with the command whose --watch this is."""

    @property
    def _chosen(self) -> Run | None:
        subject = self.screen.subject if isinstance(self.screen, MirrorScreen) else None
        return subject.run if subject else None

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action != "steer":
            return True
        run, mirror = self._chosen, self.mirror
        if not run or not mirror.keeps_sets or run.id in mirror.starting:
            return False
        offered = ["stop"] if run.status == "running" else []
        if not offered and not self.attached:
            offered = ["extend", "delete", *["resume"] * (run.status != "finished")]
        return parameters[0] == "export" or (parameters[0] in offered and run.parent is None)

    @work
    async def action_steer(self, verb: str) -> None:
        if run := self._chosen:
            try:
                await getattr(self, f"_{verb}")(run)
            except (ArenaError, OSError) as error:
                self.push_screen(TextScreen({f"Cannot {verb} run {run.id}": [str(error)]}))

    async def _stop(self, run: Run) -> None:
        if await self._ask(f"Stop run {run.id}? Games in progress are lost, and the rest kept."):
            await stop(run)

    async def _resume(self, run: Run, *flags: str) -> None:
        self.mirror.starting.add(run.id)
        try:
            await self._command("resume", run, *flags)
        finally:
            self.mirror.starting.discard(run.id)

    async def _extend(self, run: Run) -> None:
        played = run.summary.get("games", 0)
        if games := await self._ask(f"Run {run.id} has played {played} games. Its new total:", ""):
            await self._resume(run, f"--games={games}")

    async def _export(self, run: Run) -> None:
        question = "Export to which file? It may end in html, md, csv, jsonl, pgn, phh or toml."
        if name := await self._ask(question, f"run-{run.id}.html"):
            path = user_path(name).absolute()
            if not path.is_file() or await self._ask(f"Replace {path}?"):
                ending = Path(name).suffix[1:].lower()
                flags = f"--format={ENDINGS.get(ending, ending)}", f"--out={path}"
                await self._command("export", run, *flags)
                self.notify(printable(f"Wrote {path}"), markup=False)

    async def _delete(self, run: Run) -> None:
        if await self._ask(f"Delete run {run.id} and all its games, for good? It is {run.title}."):
            await self._command("delete", run)
            while isinstance(self.screen, RunScreen) and self.screen.run_id == run.id:
                await self.pop_screen()

    async def _ask(self, question: str, line: str | None = None) -> str | None:
        return await self.push_screen_wait(Question(question, line))

    async def _command(self, name: str, run: Run, *flags: str) -> None:
        """Start a command, which may outlive the interface. Wait until it ends or is playing."""
        words = [sys.executable, "-P", "-m", "arena", name, str(run.id), self.where, *flags]
        with TemporaryFile("a+", encoding="utf-8", errors="replace") as log:
            child = Popen(words, stdin=DEVNULL, stdout=DEVNULL, stderr=log, start_new_session=True)
            while child.poll() is None:
                if name == "resume" and self.mirror.runs.get(run.id, run).status == "running":
                    self.notify(f"Run {run.id} goes on, even after you leave. s stops it.")
                    return
                await asyncio.sleep(0.1)
            log.seek(0)
            said = " ".join(log.read().split())
        if child.returncode:
            raise ArenaError(said.rpartition("Error: ")[2])
        if said:
            self.notify(printable(said, 1000), markup=False)
