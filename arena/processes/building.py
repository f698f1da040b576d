"""Building a bot before it is started, in its sandbox if it has one."""

import asyncio
import logging
import os
from dataclasses import replace
from pathlib import Path

import msgspec

from arena.cache import BUILD_TIMEOUT, cache_dir, keep_build
from arena.files.excerpts import last_lines, quoted
from arena.processes.process import Processes
from arena.processes.sandbox.box import Sandbox
from arena.processes.sandbox.view import programs
from arena.sources.at_commit import check_copy
from arena.sources.freezing import freeze, keep_frozen, read_frozen
from arena.sources.spec import BotSpec
from arena.sources.submissions import BUILD_FILE, build_command
from arena.sources.version import digest_of
from protocol.errors import ArenaError

log = logging.getLogger("arena")

KEPT_BYTES = 2**20
QUOTED_LINES = 30


async def build_bot(spec: BotSpec, processes: Processes, sandbox: Sandbox | None = None) -> BotSpec:
    """Return a bot ready to start. A folder with a build command runs from a copy in the cache."""
    await _build_commit(spec, processes, sandbox)
    if spec.original or not (spec.home and build_command(Path(spec.home))):
        return spec
    from filelock import AsyncFileLock

    key = digest_of([], [spec.version.digest, spec.home, bool(sandbox)])
    keep_build(place := cache_dir() / "builds" / key)
    async with AsyncFileLock(place / "building.lock", run_in_executor=False):
        if not (copy := read_frozen(folder := place / "copy")):
            log.warning("Building %s with its %s...", spec.label, BUILD_FILE)
            keep_frozen(copy := await built_copy(spec, folder, processes, sandbox), folder)
    # Outside a league deals may come again, so a submission's author is not shown its log.
    return msgspec.structs.replace(copy, text=spec.text, typed=spec.typed, name=spec.name, log=None)


async def built_copy(
    spec: BotSpec, folder: Path, processes: Processes, sandbox: Sandbox | None
) -> BotSpec:
    """Freeze a bot in a folder, and there run its build command if it has one."""
    readable = sandbox.holding(spec).files if sandbox and spec.is_ours_to_start else None
    copy = await asyncio.to_thread(freeze, spec, folder, readable)
    if copy.home and not spec.original and (command := build_command(home := Path(copy.home))):
        await _run_build(spec.label, command, home, home, processes, sandbox)
    return copy


async def _build_commit(spec: BotSpec, processes: Processes, sandbox: Sandbox | None) -> None:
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
            await _run_build(
                spec.label, commit.build, commit.tree, commit.folder, processes, sandbox
            )
            built.touch()
    check_copy(spec)
    spec.check_version()
    spec.fixed = spec.find_version()  # The digest is the same, but there are more files.


async def _run_build(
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
