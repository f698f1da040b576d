"""Keeping a job's outputs off its inputs and off each other, by any path or link.

Our readers note what they read, and ``check_writable`` notes an output. Whichever of the two comes
second is refused, so a job need only check its outputs before it begins its work.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from protocol.errors import ArenaError


class JobFiles(NamedTuple):
    inputs: set[Path]
    outputs: list[Path]


_job: ContextVar[JobFiles | None] = ContextVar("job", default=None)


@contextmanager
def guarding_inputs() -> Iterator[None]:
    """Make a block, with the tasks that it starts, one job. Outside a job nothing is noted."""
    before = _job.set(JobFiles(set(), []))
    try:
        yield
    finally:
        _job.reset(before)


def note_inputs(paths: Iterable[str | Path]) -> None:
    """Note files or folders that the job reads."""
    if job := _job.get():
        new = {Path(path).absolute() for path in paths} - job.inputs
        job.inputs.update(new)
        for output in job.outputs:
            _refuse_among(output, new, "the run needs")


def note_output(path: Path) -> None:
    """Note a file that the job will replace."""
    if job := _job.get():
        _refuse_among(path, job.inputs, "the run needs")
        _refuse_among(path, job.outputs, "is another of its outputs")
        job.outputs.append(path)


def recheck_output(path: Path) -> None:
    """Refuse an output at the last moment, since a reader may have caught the first refusal."""
    if (job := _job.get()) and path in job.outputs:
        _refuse_among(path, job.inputs, "the run needs")


def noted_inputs() -> list[str]:
    """Return the job's inputs so far, apart from any whose name could not be stored as text."""
    job = _job.get()
    return sorted(filter(str.isprintable, map(str, job.inputs if job else ())))


def _refuse_among(output: Path, paths: Iterable[Path], role: str) -> None:
    for path in paths:
        if _would_replace(output, path):
            raise ArenaError(
                f"cannot write {output}: that would replace {path}, which {role}. Name another."
            )


def _would_replace(output: Path, path: Path) -> bool:
    with suppress(OSError, ValueError):
        real, other = Path(os.path.realpath(output)), Path(os.path.realpath(path))
        if not real.exists():
            return real == other
        return real.is_relative_to(other) or real.samefile(other)
    return False
