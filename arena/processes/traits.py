"""What a bot's class declares about how it may be run.

Only a process of the bot's own imports the class. Beside the user's script, ``bots`` may be the
user's package and not ours, and numba is slow to import.
"""

import subprocess
import sys
from collections.abc import Collection
from contextlib import redirect_stdout

import msgspec

from arena import packages, plugins
from arena.options import option_names
from protocol.errors import ArenaError, printable

_stateless: dict[str, bool] = {}


class Traits(msgspec.Struct):
    """``Bot`` explains all but the options."""

    stateless: bool = False
    max_workers: int | None = None
    options: list[str] = []
    """The names that its constructor takes."""
    instant: bool = False
    fingerprint: dict[str, int] | None = None
    """How a bridged program plays, if that was asked and its bridge can tell."""
    stalled: str = "did not connect"
    """How far it has come, if its start should time out."""


def traits_of(factory: type) -> Traits:
    """Read the class of a bot or a bridge. A wrong declaration is refused once it is built."""
    stateless, learns, instant = (
        bool(getattr(factory, name, False)) for name in ("stateless", "learns", "instant")
    )
    most = getattr(factory, "max_workers", None)
    return Traits(
        stateless=stateless and not learns,  # A learner may extend a bot that is stateless.
        max_workers=most if isinstance(most, int) and most > 0 else 1 if instant else None,
        options=list(option_names(factory)),
        instant=instant,
    )


def stateless_among(names: Collection[str]) -> set[str]:
    """Return those of these installed bots that are stateless, before any of them is started."""
    if unknown := sorted(set(names) - _stateless.keys()):
        command = [sys.executable, "-P", "-m", __name__, *unknown]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
        if done.returncode:
            said = printable(done.stderr.decode(errors="replace").strip().rpartition("\n")[2])
            raise ArenaError(f"cannot load {', '.join(unknown)}: {said or 'Python crashed'}")
        _stateless.update(msgspec.json.decode(done.stdout.splitlines()[-1]))
    return {name for name in names if _stateless[name]}


def _is_stateless(name: str) -> bool:
    try:
        with redirect_stdout(sys.stderr):
            return traits_of(plugins.load("bot", name)).stateless
    except Exception:  # It fails again when it is started, and is reported then.
        return False


if __name__ == "__main__":
    packages.prefer_ours()
    sys.stdout.buffer.write(msgspec.json.encode({n: _is_stateless(n) for n in sys.argv[1:]}))
