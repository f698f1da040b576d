"""Standard streams that were closed when the process began, as by ``2>&-``."""

import os
import sys


def fill_closed_descriptors() -> None:
    """Open the null device as any of descriptors 0, 1 and 2 that is closed.

    Otherwise the next pipe or socket gets that number. A child would lose it to its own standard
    stream, and uvloop aborts the process rather than close it.
    """
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


def replace_closed_streams() -> None:
    """Let a command read and print as usual, to no effect, where Python has left it no stream."""
    fill_closed_descriptors()
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode, encoding="utf-8"))  # noqa: PTH123, SIM115
