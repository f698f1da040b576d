"""What a sandbox holds: its file system and its environment."""

import os
import site
import sys
from collections.abc import Collection, Iterable
from functools import cache
from pathlib import Path

from arena.packages import HOME, OURS
from arena.processes.process import ONE_THREAD, PYTHON_OUTPUT
from arena.sources.imports import is_authors

SCRATCH = "/tmp"
SCRATCH_MEGABYTES = {SCRATCH: 256, "/dev/shm": 16}
HOME_MEGABYTES = 256
ORIGINALS = "/.originals"
"""Where the files are that ``enter.py`` copies to their places."""
SYSTEM = ("usr", "bin", "sbin", "lib", "lib32", "lib64")
SYSTEM_SETTINGS = ("alternatives", "ld.so.cache", "localtime", "java*", "mono", "R")
"""What programs need of ``/etc``. The rest may hold passwords."""
PYTHON_PARTS = ("bin", "lib", "lib64", "pyvenv.cfg")
"""Of an installation or a venv, whose folder may hold the user's work as well."""
SYSTEM_PATH = ("/usr/local/bin", "/usr/bin", "/bin", "/usr/games", "/usr/local/games")
PASSED_ON = ("PYTHONHASHSEED", "PYTHONWARNINGS", "LD_LIBRARY_PATH", "TZ", *ONE_THREAD)


@cache
def programs() -> list[Path]:
    """Return what every bot sees: the system's programs, Python, and the installed packages."""
    settings = (path for pattern in SYSTEM_SETTINGS for path in Path("/etc").glob(pattern))
    paths = [*(Path("/", name) for name in SYSTEM), *settings, *_python_paths()]
    return _outermost(_with_targets(path for path in paths if path.exists()))


@cache
def _python_paths() -> list[Path]:
    prefixes = (sys.base_prefix, sys.base_exec_prefix, sys.prefix)
    paths = [
        *(Path(prefix, part) for prefix in prefixes for part in PYTHON_PARTS),
        *(Path(entry) for entry in sys.path if not is_authors(Path(entry))),
        *(Path(HOME, name) for name in OURS),
        Path(sys.executable),
    ]
    return _with_targets(path for path in paths if path.exists())


def mounts(own: Collection[Path], private: Iterable[Path], folder: Path, copy: bool) -> list[str]:
    """Return bubblewrap's arguments for a file system in which every write goes to memory.

    The bot can write in its folders. With ``copy``, it gets copies of its files there if they fit.
    ``private`` folders are covered if they lie among the programs, as ``/usr/src/app`` does.
    """
    words = ["--proc", "/proc", "--dev", "/dev"]
    for place, megabytes in SCRATCH_MEGABYTES.items():
        words += _in_memory([place], megabytes)
    covered = _outermost(path for path in _with_targets(private) if _is_within(path, programs()))
    shown = [p for p in _with_targets(own) if _is_within(p, covered) or not _is_program(p)]
    beside = [folder, *(path if path.is_dir() else path.parent for path in shown)]
    homes = _outermost(path for path in beside if path.name and not _is_program(path))
    words += [*_in_memory(homes), *_bound(programs()), *_in_memory(covered)]
    homes += covered
    copied = _outermost(path for path in shown if copy and _is_in(path, homes))
    copied = copied if _megabytes(copied) <= HOME_MEGABYTES / 2 else []
    uncovered = [path for path in _python_paths() if _is_within(path, covered)]
    words += _bound(_outermost([*uncovered, *(p for p in shown if not _is_in(p, copied))]))
    words += _bound(copied, ORIGINALS)
    for path in (folder, *(path.parent for path in copied)):
        words += ["--dir", str(path)]
        if _is_within(path, homes) and not _is_in(path, set(shown) - set(copied)):
            words += ["--chmod", "1777", str(path)]
    return [*words, "--chdir", str(folder), "--remount-ro", "/dev", "--remount-ro", "/"]


def environment() -> dict[str, str]:
    """Return a bot's variables. The user's own are left out, since any may be a secret."""
    search = [str(Path(sys.executable).parent), *SYSTEM_PATH]
    return {
        **dict.fromkeys(ONE_THREAD, "1"),
        **{name: os.environ[name] for name in PASSED_ON if name in os.environ},
        **PYTHON_OUTPUT,
        "PATH": os.pathsep.join(search),
        "PYTHONPATH": os.pathsep.join(python_path()),
        "PYTHONUSERBASE": site.getuserbase(),
        "LANG": "C.UTF-8",
        "USER": "bot",
        "HOME": SCRATCH,
        "ARENA_CACHE": f"{SCRATCH}/arena-cache",
    }


def python_path() -> list[str]:
    """Return the entries of ``$PYTHONPATH``, as they read from the user's working folder."""
    entries = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    return [str(Path(entry).absolute()) for entry in entries if entry]


def _in_memory(places: Iterable[Path | str], megabytes: int = HOME_MEGABYTES) -> list[str]:
    flags = ["--perms", "1777", "--size", str(megabytes * 2**20), "--tmpfs"]
    return [word for place in places for word in (*flags, str(place))]


def _megabytes(paths: Iterable[Path]) -> float:
    return sum(x.lstat().st_size for path in paths for x in (path, *path.rglob("*"))) / 2**20


def _is_program(path: Path) -> bool:
    return _is_in(path, programs())


def _is_in(path: Path, places: Iterable[Path]) -> bool:
    return any(map(path.is_relative_to, places))


def _bound(paths: Iterable[Path], below: str = "") -> list[str]:
    words: list[str] = []
    for path in paths:  # Left to itself, bubblewrap makes parents that only their owner can enter.
        words += ["--dir", f"{below}{path.parent}", "--ro-bind", str(path), f"{below}{path}"]
    return words


def _with_targets(paths: Iterable[Path]) -> list[Path]:
    """Return each path under its own name, and under that of what it links to."""
    return [each for path in paths for each in (path.absolute(), path.resolve())]


def _outermost(paths: Iterable[Path]) -> list[Path]:
    distinct = set(paths)
    return sorted(path for path in distinct if not _is_within(path, distinct))


def _is_within(path: Path, folders: Collection[Path]) -> bool:
    return any(parent in folders for parent in path.parents)
