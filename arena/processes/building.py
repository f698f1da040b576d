"""Building a bot before it is started, in its sandbox if it has one."""

import asyncio
import logging
import os
from dataclasses import replace
from pathlib import Path

from arena.cache import BUILD_TIMEOUT
from arena.files.excerpts import last_lines, quoted
from arena.processes.process import Processes
from arena.processes.sandbox.box import Sandbox
from arena.processes.sandbox.view import programs
from arena.sources.at_commit import check_copy
from arena.sources.spec import BotSpec
from protocol.errors import ArenaError

log = logging.getLogger("arena")

KEPT_BYTES = 2**20
QUOTED_LINES = 30


async def build_bot(spec: BotSpec, processes: Processes, sandbox: Sandbox | None = None) -> None:
    """Make a bot that is given with ``git=`` ready to start. Any other is ready as it is."""
    if not (commit := spec.commit):
        return
    from filelock import AsyncFileLock

    commit.keep()
    begun, built = commit.beside("begun"), commit.beside("built")
    async with AsyncFileLock(commit.beside("building.lock"), run_in_executor=False):
        if commit.build and not built.exists():
            if begun.exists():
                commit.restore()
            begun.touch()
            log.warning("Building %s at %s with `%s`...", spec.label, commit.short, commit.build)
            await run_build(
                spec.label, commit.build, commit.tree, commit.folder, processes, sandbox
            )
            built.touch()
    check_copy(spec)
    spec.check_version()
    spec.fixed = spec.find_version()  # The digest is the same, but there are more files.


async def run_build(
    label: str,
    command: str,
    tree: Path,
    folder: Path,
    processes: Processes,
    sandbox: Sandbox | None,
) -> None:
    """Have a shell run a command in a folder of a tree, or raise with the end of its output.

    In a sandbox it can write to that tree alone, and has a limit of time. The folder above the
    tree must be ours, and closed to other users.
    """
    said = bytearray()

    def keep(data: bytes, fd: int) -> None:
        said.extend(data)
        del said[:-KEPT_BYTES]

    if sandbox:
        for path in [tree, *tree.rglob("*")] if os.getuid() == 0 else ():
            if not path.is_symlink():  # Under root, the sandbox has a user of its own.
                path.chmod(path.stat().st_mode | 0o666)
        sandbox = replace(sandbox, files=[tree], folder=folder, writable=True)
        running = sandbox.running(processes, ["sh", "-c", command], keep)
    else:
        apart = {"GIT_CEILING_DIRECTORIES": str(tree.parent)}  # The cache may be in a repository.
        running = processes.running([command], keep, folder=folder, variables=apart, shell=True)
    try:
        async with asyncio.timeout(BUILD_TIMEOUT if sandbox else None), running as process:
            process.close_input()
            status = await process.wait()
        failure = status and f"exited with status {status}"
    except TimeoutError:
        failure = f"took more than {BUILD_TIMEOUT:g} s"
    if sandbox:
        _remove_links_out(tree)
    if failure:
        (file := tree.parent / "build.log").write_bytes(said)
        last = quoted(last_lines(said, QUOTED_LINES))
        output = f"Its output is in {file}, and ends:{last}" if last else "It printed nothing."
        raise ArenaError(f"{label} was not built: `{command}` {failure}.\n{output}")


def _remove_links_out(tree: Path) -> None:
    """A sandbox shows a bot what its links lead to, so a build must not choose that."""
    for link in list(filter(Path.is_symlink, tree.rglob("*"))):
        if not any(map(Path(os.path.realpath(link)).is_relative_to, [tree, *programs()])):
            link.unlink()
