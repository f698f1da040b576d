"""The event loop of a process that is all ours, such as a command's. A library may not use it."""

import asyncio
import atexit
import gc


def fast_runner() -> asyncio.Runner:
    """Return a runner on the quickest loop at hand, with the collector set for refereeing."""
    try:
        from uvloop import new_event_loop
    except ImportError:
        from asyncio import new_event_loop  # type: ignore[assignment]

    # Refereeing makes millions of small objects and hardly any cycles.
    gc.set_threshold(500_000, 20, 20)
    atexit.register(gc.freeze)  # Or Python's last collections walk all of numba, to no purpose.
    return asyncio.Runner(loop_factory=new_event_loop)
