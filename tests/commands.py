"""Running the ``arena`` command as a fork of a process that has done its imports.

That saves most of a short command's time. Run as a script, this file is that process.
"""

import gc
import importlib
import json
import os
import pkgutil
import runpy
import select
import subprocess
import sys
import threading
from tempfile import TemporaryFile

from arena.processes import forks, pidfd

ARENA = [sys.executable, "-P", "-m", "arena"]
IMPORTED = ("arena.cli", "arena.host", "arena.runs")
SECONDS = 600


def run_anew(arguments, folder, variables):
    """Run the command in a new interpreter, exactly as a user does."""
    return subprocess.run(
        [*ARENA, *arguments],
        cwd=folder,
        env=variables,
        capture_output=True,
        text=True,
        timeout=SECONDS,
    )


class ForkedCommands:
    def __init__(self):
        self._variables = dict(os.environ)
        self._server = None
        self._asking = threading.Lock()

    def run(self, arguments, folder, variables):
        """Like ``run_anew``, which it calls where a fork would not behave as a new process."""
        if not pidfd.is_supported() or read_at_start(variables) != read_at_start(self._variables):
            return run_anew(arguments, folder, variables)
        with TemporaryFile("w+") as job, TemporaryFile("w+") as out, TemporaryFile("w+") as errors:
            os.umask(umask := os.umask(0o077))
            os.pwrite(job.fileno(), json.dumps([arguments, variables, umask]).encode(), 0)
            files = dict(enumerate(file.fileno() for file in (job, out, errors)))
            status = self._fork_and_wait(folder, files)
            out.seek(0), errors.seek(0)
            return subprocess.CompletedProcess(arguments, status, out.read(), errors.read())

    def close(self):
        if self._server:
            self._server.close()

    def _fork_and_wait(self, folder, files):
        with self._asking:
            if not self._server:
                one_thread = self._variables | {"OPENBLAS_NUM_THREADS": "1"}
                self._server = forks.ForkServer([sys.executable, "-P", __file__], one_thread)
            pid = self._server.fork(folder, {}, files)
        try:
            with os.fdopen(os.pidfd_open(pid)) as process:
                select.select([process], [], [], SECONDS)
        finally:
            with self._asking:
                status = self._server.end(pid)
        return status


def read_at_start(variables):
    return {name: v for name, v in variables.items() if name.startswith(("PYTHON", "LANG", "LC_"))}


def serve():
    for package in map(importlib.import_module, IMPORTED):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)
    gc.freeze()
    forks.serve_if_asked()
    sys.argv[1:], variables, umask = json.load(sys.stdin)
    os.environ.clear()
    os.environ.update(variables)
    os.umask(umask)
    runpy.run_module("arena", run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    serve()
