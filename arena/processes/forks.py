"""Starting Python bots as forks of one process that has done their imports, on Linux.

A fork takes a few milliseconds, and a new interpreter a sixth of a second. The server never loads
a bot or sees a deal, so its forks have nothing in common that new processes would not have.
"""

import json
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Mapping
from io import BufferedReader
from pathlib import Path
from typing import cast

VARIABLE = "ARENA_FORK_SERVER"
MAX_BYTES, MAX_DESCRIPTORS = 2**16, 4


class ForkServer:
    """The launcher's end. Its methods raise OSError if the server has gone."""

    def __init__(self, words: list[str], environment: Mapping[str, str]) -> None:
        self._socket, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            self._server = subprocess.Popen(
                words,
                stdin=theirs.fileno(),
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env={**environment, VARIABLE: "1"},
                start_new_session=True,
            )

    def wait_until_ready(self) -> None:
        """Wait for its first line, which stays unread, or for its end."""
        cast(BufferedReader, self._server.stdout).peek()

    def fork(self, folder: Path, variables: Mapping[str, str], files: Mapping[int, int]) -> int:
        """Return the id of a new process, which has each of the files under its key."""
        return self._ask([str(folder.absolute()), variables, list(files)], *files.values())

    def end(self, pid: int) -> int:
        """Kill a fork if it is still running, and return its exit status."""
        return self._ask(pid)

    def close(self) -> None:
        self._socket.close()
        self._server.kill()
        self._server.communicate()

    def _ask(self, request: object, *descriptors: int) -> int:
        socket.send_fds(self._socket, [json.dumps(request).encode()], descriptors)
        if not (answer := self._socket.recv(MAX_BYTES)):
            raise ConnectionError
        return int(answer)


def serve_if_asked() -> None:
    """If this process was started as a server, return only in each of its forks."""
    if sys.platform != "linux" or not os.environ.pop(VARIABLE, None):
        return
    launcher = socket.socket(fileno=0)
    os.write(1, b"ready\n")
    while True:
        request, descriptors, _, _ = socket.recv_fds(launcher, MAX_BYTES, MAX_DESCRIPTORS)
        if not request:
            os._exit(0)
        if not descriptors:
            os.kill(int(request), signal.SIGKILL)
            answer = os.waitstatus_to_exitcode(os.waitpid(int(request), 0)[1])
        elif not (answer := os.fork()):
            break
        for descriptor in descriptors:
            os.close(descriptor)
        launcher.send(b"%d" % answer)
    launcher.detach()
    os.setsid()
    folder, variables, numbers = json.loads(request)
    for descriptor, number in zip(descriptors, numbers):
        if descriptor != number:
            os.dup2(descriptor, number)
            os.close(descriptor)
    os.chdir(folder)
    os.environ.update(variables)
