"""What spectators cost a match, beside the same match alone. It needs a POSIX terminal.

The bots answer at once, so the match is as fast as the arena and the cores allow, and whatever
a spectator takes from either shows. The spectators run on the same machine.
"""

import asyncio
import math
import multiprocessing
import os
import pty
import shutil
import socket
import statistics
import subprocess
import termios
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from multiprocessing.synchronize import Event

import click
from websockets.asyncio.client import connect

from arena.stats.moments import Moments, margin
from benchmarks.harness import arena, scratch, start
from protocol import messages as m
from protocol.owner_keys import find_key
from protocol.transport import client_settings, encode

Flags = AbstractContextManager[list[str] | None]
"""Holds spectators in place for one match, and gives any flags that the match needs."""


@contextmanager
def running(*arguments: object, **more: object) -> Iterator["subprocess.Popen[bytes]"]:
    process = start(*arguments, **more)
    try:
        yield process  # type: ignore[misc]
    finally:
        process.kill()
        process.wait()


@contextmanager
def watcher(url: str) -> Iterator[None]:
    """The interface on a terminal of 120 × 40. It is left open, and goes to the match's screen."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (40, 120))
    script = [(b"Leg 2/2", b"\x1b"), (b"connected", b""), (b"1 live", b"\r"), (b"95% band", b"")]
    cues = [threading.Event() for _ in script]

    def attend() -> None:
        with suppress(OSError):
            for (words, keys), cue in zip(script, cues):
                seen = b""
                while words not in seen:
                    seen = seen[-20:] + os.read(ours, 2**16)
                os.write(ours, keys)
                cue.set()
            while os.read(ours, 2**16):
                pass

    with running("watch", "last", "--arena", url, stdin=theirs, stdout=theirs, stderr=theirs):
        os.close(theirs)
        threading.Thread(target=attend, daemon=True).start()
        if not cues[1].wait(120):
            raise click.ClickException("the interface did not open.")
        yield
    if not cues[-1].is_set():
        click.echo("The match was over before the interface showed it: raise --games.", err=True)


def _spectate(url: str, count: int, reading: bool, ready: Event) -> None:
    async def crowd() -> None:
        sockets = [await connect(url, **client_settings(url)) for _ in range(count)]
        for each in sockets:
            hello = m.Hello(m.VERSION, "spectator", find_key(each.remote_address))
            await each.send(encode(hello), text=True)
            await each.send(encode(m.Watch(1)), text=True)
            await each.recv()
            await each.recv()
            if not reading:
                each.transport.pause_reading()

        async def drain(index: int) -> None:
            while True:
                await sockets[index].recv(decode=False)

        ready.set()
        await asyncio.gather(*map(drain, range(count)))

    asyncio.run(crowd())


@contextmanager
def crowd(url: str, count: int, *, reading: bool) -> Iterator[None]:
    context = multiprocessing.get_context("spawn")
    ready = context.Event()
    process = context.Process(target=_spectate, args=(url, count, reading, ready))
    process.start()
    try:
        if not ready.wait(120):
            raise click.ClickException("the spectators did not connect.")
        yield
    finally:
        process.kill()
        process.join()


@contextmanager
def broker(program: str | None) -> Iterator[list[str]]:
    """A Mosquitto; or, without its program, a port that accepts and then never answers."""
    with ExitStack() as stack:
        listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        port = listener.getsockname()[1]
        if program:
            listener.close()
            config = scratch() / "mosquitto.conf"
            config.write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\n")
            process = subprocess.Popen([program, "-c", config], stderr=subprocess.DEVNULL)
            stack.callback(stack.enter_context(process).kill)
            time.sleep(0.3)
        yield ["--mqtt", f"mqtt://127.0.0.1:{port}"]


def costs(speeds: list[float], alone: list[float]) -> str:
    """Compare each match with the lone one of its round, since the machine's speed drifts."""
    logs = Moments()
    for speed, peer in zip(speeds, alone):
        logs.add(math.log(speed / peer))
    spread = margin(logs.stderr or 0.0, logs.count)
    mean, low, high = (1 - math.exp(logs.mean + shift) for shift in (0, spread, -spread))
    return f"costs {mean:.0%} (95%: {low:.0%} to {high:.0%})"


@click.command(help=__doc__)
@click.option("--games", default=50_000, show_default=True, help="In each match.")
@click.option("--rounds", type=click.IntRange(2), default=15, show_default=True)
def main(games: int, rounds: int) -> None:
    mosquitto = shutil.which("mosquitto", path=os.pathsep.join([*os.get_exec_path(), "/usr/sbin"]))
    with running("serve", "--port", 0, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        assert server.stdout
        url = server.stdout.readline().split()[-1].decode()
        conditions: dict[str, Callable[[], Flags]] = {
            "alone": nullcontext,
            "one watcher": lambda: watcher(url),
            "100 passive spectators": lambda: crowd(url, 100, reading=True),
            "a stalled spectator": lambda: crowd(url, 1, reading=False),
            "a dead broker": lambda: broker(None),
        }
        if mosquitto:
            conditions["a live broker"] = lambda: broker(mosquitto)
        match = ["match", "holdem", "caller", "caller", "--seed", 1, "--arena", url]
        arena(*match, "--games", 1000)
        speeds: dict[str, list[float]] = {name: [] for name in conditions}
        for _ in range(rounds):
            for name, condition in conditions.items():
                with condition() as flags:
                    result = arena(*match, "--games", games, *(flags or ()))
                speeds[name].append(result["decisions"] / result["seconds"])
    for name, each in speeds.items():
        speed = statistics.median(each)
        cost = "" if name == "alone" else costs(each, speeds["alone"])
        click.echo(
            f"{name:23}{speed:8,.0f} decisions/s ({min(each):,.0f} to {max(each):,.0f})  {cost}"
        )


if __name__ == "__main__":
    main()
