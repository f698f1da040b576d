"""The system calls by which a bot could get round its namespaces and limits."""

import errno
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from tempfile import TemporaryFile

from protocol.errors import ArenaError

ABSENT = (
    # Memory that no process is charged for. A namespace of its own would let it mount a disk.
    *("memfd_create", "memfd_secret", "shmget", "msgget", "semget", "unshare", "clone3"),
    # The user's keys, and news of who else opens a file.
    *("add_key", "keyctl", "request_key", "inotify_init", "inotify_init1", "fanotify_init"),
    # Ways to act without the calls that are filtered here.
    *("io_uring_setup", "ptrace", "bpf", "perf_event_open", "userfaultfd"),
)
CLONE_NEWUSER = 0x10000000
LOCKS = {"SETLK": 6, "SETLKW": 7, "OFD_SETLK": 37, "OFD_SETLKW": 38, "LEASE": 1024, "NOTIFY": 1026}
"""Commands of ``fcntl`` whose effect shows to another sandbox that has the same file."""
INT_BITS = 0xFFFFFFFF


@contextmanager
def filter_file() -> Iterator[int]:
    """Yield a descriptor from which bubblewrap can read the filter, once."""
    with TemporaryFile() as file:
        file.write(_compiled())
        file.seek(0)
        yield file.fileno()


@cache
def _compiled() -> bytes:
    try:
        from pyseccomp import ALLOW, ERRNO, GT, MASKED_EQ, Arg, SyscallFilter
    except (ImportError, RuntimeError) as error:
        raise ArenaError(f"it needs pyseccomp, and the system's libseccomp: {error}") from None

    rules = SyscallFilter(ALLOW)
    for call in ABSENT:
        rules.add_rule(ERRNO(errno.ENOSYS), call)
    rules.add_rule(ERRNO(errno.EPERM), "clone", Arg(0, MASKED_EQ, CLONE_NEWUSER, CLONE_NEWUSER))
    # Some later families, such as a virtual machine's line to its host, ignore namespaces.
    rules.add_rule(ERRNO(errno.EAFNOSUPPORT), "socket", Arg(0, GT, socket.AF_NETLINK))
    # Linux shares the processor among sessions, so a sandbox stays one.
    rules.add_rule(ERRNO(0), "setsid")
    # Locks seem to succeed, since SQLite and the like give up without them.
    rules.add_rule(ERRNO(0), "flock")
    for command in LOCKS.values():
        rules.add_rule(ERRNO(0), "fcntl", Arg(1, MASKED_EQ, INT_BITS, command))
    with TemporaryFile() as file:
        rules.export_bpf(file)
        file.seek(0)
        return file.read()
