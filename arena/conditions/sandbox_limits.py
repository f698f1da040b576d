"""How much a sandboxed bot may use."""

from msgspec import Struct

MEMORY_MEGABYTES = 1024
PROCESSES = 64


class SandboxLimits(Struct, frozen=True):
    """For each worker of a bot, with all that it starts."""

    memory: int = MEMORY_MEGABYTES
    processes: int = PROCESSES
    """Threads count too."""


def read_limits(
    sandbox: bool | None, memory: int | None, processes: int | None
) -> SandboxLimits | None:
    """Return the sandbox that the flags ask for. Naming a limit asks for one, unless it is off."""
    if sandbox is False or not (sandbox or memory or processes):
        return None
    return SandboxLimits(memory or MEMORY_MEGABYTES, processes or PROCESSES)
