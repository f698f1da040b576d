"""The project's jobs, as in ``python make.py demo``. Each sets up ``.venv`` by itself."""

import argparse
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
WINDOWS = sys.platform == "win32"
BIN = VENV / ("Scripts" if WINDOWS else "bin")


def run(command: str, *more: str, **variables: str) -> None:
    """Run a program of the virtual environment, and stop if it fails."""
    print(f"\n{command}", *more, flush=True)
    program, *words = command.split()
    line = [str(BIN / (program + ".exe" * WINDOWS)), *words, *more]
    if status := subprocess.call(line, cwd=ROOT, env=dict(os.environ, **variables)):
        sys.exit(status)


def install(extra: str = "") -> None:
    done = VENV / f".installed-{extra}".rstrip("-")
    if not done.exists() or done.stat().st_mtime < (ROOT / "pyproject.toml").stat().st_mtime:
        if not any(BIN.glob("pip*")):
            venv.create(VENV, with_pip=True, symlinks=not WINDOWS)
        run("python -m pip install --quiet --editable", f".[{extra}]" if extra else ".")
        (VENV / ".installed").touch()
        done.touch()


def demo() -> None:
    install()
    bot = "mcraise:reads_board=on"
    run(f"arena match omaha8 {bot} {bot},samples=50 --games 4000 --luck-adjust")
    run(f"arena tune omaha8 {bot} --games 50000")


def test(*flags: str) -> None:
    install("dev")
    # Tests start hundreds of processes. Where Python may write no bytecode, each would compile.
    run("python -m compileall -q arena bots protocol tui tuner")
    if WINDOWS:  # The other tests use signals, shell scripts and Debian's programs.
        run("python -m pytest tests/windows", *flags)
    else:
        run("pytest --numprocesses auto --maxprocesses 4 --dist worksteal", *flags)


def lint() -> None:
    install("dev")
    run("ruff check .")
    run("ruff format --check .")
    run("mypy", PYTHONHASHSEED="0")  # What it infers for a mix of lambdas and functions varies.
    run("lint-imports")


def bench(*flags: str) -> None:
    install("dev")
    run("python -m benchmarks", *flags)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("This needs Python 3.11 or later. Try: python3.12 make.py demo")
    jobs = {job.__name__: job for job in (demo, test, lint, bench, install)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=jobs)
    parser.add_argument("more", nargs=argparse.REMAINDER, help="flags of test or bench; an extra")
    given = parser.parse_args()
    jobs[given.job](*given.more)
