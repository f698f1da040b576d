"""The first program in a sandbox. It hands the launcher what that needs, and becomes the bot.

It runs before every bot, so it imports only what loads at once.
"""

import _signal  # type: ignore[import-not-found]
import _socket
import posix
import resource
import sys

OPEN_FILES = 1024
CANNOT_RUN = 127
ORIGINALS = "/.originals"


def hand_over(channel: int, port: int) -> None:
    """Send out this sandbox's ``/proc``, and a socket that listens in its private network."""
    descriptors = [posix.open("/proc", posix.O_RDONLY)]
    if port:
        listener = _socket.socket()
        listener.bind(("127.0.0.1", port))
        listener.listen()
        descriptors.append(listener.fileno())
    packed = b"".join(each.to_bytes(4, sys.byteorder) for each in descriptors)
    launcher = _socket.socket(fileno=channel)
    launcher.sendmsg([b"."], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, packed)])
    launcher.close()


def limit(kind: int, most: int) -> None:
    if (allowed := resource.getrlimit(kind)[1]) != resource.RLIM_INFINITY:
        most = min(most, allowed)
    resource.setrlimit(kind, (most, most))


def become(words: list[str]) -> None:
    """Replace this process with a program, which is looked up as a shell would."""
    for ignored_by_python in (_signal.SIGPIPE, _signal.SIGXFSZ):
        _signal.signal(ignored_by_python, _signal.SIG_DFL)
    folders = [""] if "/" in words[0] else posix.environ[b"PATH"].decode().split(":")
    for folder in folders:
        try:
            posix.execv(f"{folder}/{words[0]}" if folder else words[0], words)
        except OSError as error:
            reason = error.strerror
    sys.stderr.write(f"Error: cannot run {words[0]!r} in the sandbox: {reason}.\n")
    sys.exit(CANNOT_RUN)


def main() -> None:
    channel, port, user, memory, processes, is_module = map(int, sys.argv[1:7])
    hand_over(channel, port)
    if user:
        posix.setgroups([])
        posix.setgid(user)
        posix.setuid(user)
    if posix.access(ORIGINALS, posix.F_OK):
        posix.system(f"cp -R {ORIGINALS}/. / </dev/null")
    limit(resource.RLIMIT_DATA, memory)
    limit(resource.RLIMIT_NPROC, processes)
    limit(resource.RLIMIT_NOFILE, OPEN_FILES)
    limit(resource.RLIMIT_CORE, 0)
    if is_module:
        import runpy

        module, *sys.argv[1:] = sys.argv[7:]
        runpy.run_module(module, run_name="__main__", alter_sys=True)
    else:
        become(sys.argv[7:])


if __name__ == "__main__":
    main()
