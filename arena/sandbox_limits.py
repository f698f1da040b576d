"""How much a sandboxed bot may use. A run stores this, so that it resumes in the same sandbox."""

from msgspec import Struct

MEMORY_MEGABYTES = 1024
PROCESSES = 64


class SandboxLimits(Struct, frozen=True):
    """For each worker of a bot, with all that it starts."""

    memory: int = MEMORY_MEGABYTES
    processes: int = PROCESSES
    """Threads count too."""
