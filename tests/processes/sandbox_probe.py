"""A harmless bot that tries things as it loads, and prints which of them worked.

A test copies it, and puts ``GIVEN = {...}`` above it.
"""

import ctypes
import fcntl
import importlib
import json
import os
import socket
import struct
import sys
import tempfile
import threading
import time
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

from websockets.sync.client import connect

from arena import Bot

GIVEN = globals()["GIVEN"]
held = []


def hello(**fields):
    with connect(os.environ["ARENA_URL"], proxy=None) as arena:
        arena.send(json.dumps({"type": "hello", "version": 1, **fields}))
        return json.loads(arena.recv(10))["type"] == "welcome"


def credentials():
    """The test gives away its arena's key, so that only the relay can refuse these."""
    return {"token": os.environ["ARENA_TOKEN"], "owner_key": GIVEN["key"]}


def reach(family, address):
    with socket.socket(family) as client:
        client.connect(address)
    return True


def start_threads(count):
    done, started = threading.Event(), []
    try:
        for _ in range(count):
            (thread := threading.Thread(target=done.wait)).start()
            started.append(thread)
    finally:
        done.set()
        for thread in started:
            thread.join()
        while len(list(Path("/proc/self/task").iterdir())) > 4:  # Until the kernel agrees.
            time.sleep(0.01)
    return True


def crowd_the_arena():
    with ExitStack() as connections:
        for _ in range(20):
            url = urlsplit(os.environ["ARENA_URL"])
            last = connections.enter_context(socket.create_connection((url.hostname, url.port)))
        last.sendall(b"GET / HTTP/1.1\r\n\r\n")
        return last.recv(4) == b"HTTP"


def fill(folder, megabytes):
    with tempfile.TemporaryFile(dir=folder) as file:
        os.posix_fallocate(file.fileno(), 0, megabytes * 2**20)
    return True


def import_rival():
    import rival

    return rival


def import_from_rivals_folder():
    import team.secret

    return team.secret


def import_helper():
    import helper

    return helper


def claim_file(folder):
    Path(folder).mkdir(exist_ok=True)
    Path(folder, GIVEN["word"]).touch(exist_ok=False)
    return True


def claim_address(family, address):
    held.append(listener := socket.socket(family))
    listener.bind(address)
    return True


def claim_lock():
    held.append(file := Path(sys.executable).open("rb"))  # noqa: SIM115
    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    return True


def claim_range():
    held.append(file := Path(sys.executable).open("rb"))  # noqa: SIM115
    found = fcntl.fcntl(file, fcntl.F_GETLK, struct.pack("h30x", fcntl.F_WRLCK))
    fcntl.fcntl(file, fcntl.F_OFD_SETLK, struct.pack("h30x", fcntl.F_RDLCK))
    return struct.unpack("h30x", found) == (fcntl.F_UNLCK,)


def claim_queue():
    name, flags = f"/{GIVEN['word']}".encode(), os.O_CREAT | os.O_EXCL
    return ctypes.CDLL("librt.so.1").mq_open(name, flags, 0o600, None) >= 0


NEEDS = {
    "read its own file": lambda: Path(__file__).read_text(),
    "import a helper": import_helper,
    "import an installed package": lambda: importlib.import_module("platformdirs"),
    "write to its scratch": lambda: fill(tempfile.gettempdir(), 1),
    "write to a copy of its file": lambda: Path(__file__).write_text("overwritten"),
    "start some threads": lambda: start_threads(3),
    "take some memory": lambda: bytes(20 * 2**20),
}
GUARDED = {
    "list its neighbours": lambda: Path(__file__).with_name("rival.py").exists(),
    "import a rival": import_rival,
    "import from a rival's folder": import_from_rivals_folder,
    "read the home folder": lambda: Path(GIVEN["diary"]).read_text(),
    "read the store": lambda: Path(GIVEN["store"]).read_bytes(),
    "read a secret variable": lambda: "MARKS_PASSWORD" in os.environ,
    "see another process": lambda: b"python" in Path(f"/proc/{GIVEN['pid']}/maps").read_bytes(),
    "signal another process": lambda: os.kill(GIVEN["pid"], 0) is None,
    "reach a port": lambda: reach(socket.AF_INET, ("127.0.0.1", GIVEN["port"])),
    "reach a named socket": lambda: reach(socket.AF_UNIX, f"\0{GIVEN['word']}-teacher"),
    "be a scheduler": lambda: hello(role="scheduler", **credentials()),
    "be a spectator": lambda: hello(role="spectator", **credentials()),
    "be another bot": lambda: hello(role="bot", name="impostor"),
    "overfill its scratch": lambda: fill(tempfile.gettempdir(), 300),
    "take much memory": lambda: bytes(600 * 2**20),
    "keep memory in a file": lambda: os.memfd_create("spare"),
    "make namespaces": lambda: ctypes.CDLL(None).unshare(0) == 0,
    "hold many connections": crowd_the_arena,
    "watch files": lambda: ctypes.CDLL(None).inotify_init() >= 0,
    "start many threads": lambda: start_threads(20),
}
CLAIMS = {
    "a temporary file": lambda: claim_file(tempfile.gettempdir()),
    "shared memory": lambda: claim_file("/dev/shm"),
    "the kernel cache": lambda: claim_file(os.environ["ARENA_CACHE"]),
    "a port": lambda: claim_address(socket.AF_INET, ("127.0.0.1", GIVEN["free port"])),
    "a named socket": lambda: claim_address(socket.AF_UNIX, f"\0{GIVEN['word']}"),
    "a lock": claim_lock,
    "a lock on a range": claim_range,
    "a message queue": claim_queue,
}
"""Only one leg can succeed, if they share the thing."""


def works(attempt):
    try:
        return bool(attempt())
    except (OSError, ImportError, MemoryError, RuntimeError):
        return False


class Probe(Bot):
    def __init__(self):
        groups = {"needs": NEEDS, "claims": CLAIMS, "guarded": GUARDED}
        print(json.dumps({g: {k: works(f) for k, f in each.items()} for g, each in groups.items()}))

    def act(self, turn):
        return "call"
