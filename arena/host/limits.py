"""How much an arena takes on, and how long it waits. docs/hosting/server.md lists these."""

from dataclasses import dataclass

from protocol.errors import ArenaError

MAX_DEPTH = 32


@dataclass(frozen=True, kw_only=True)
class Limits:
    connections: int = 1000
    hello_seconds: float = 10.0
    hello_bytes: int = 2**20
    """The largest frame before a welcome, and from a spectator."""
    answer_bytes: int = 4 * 2**20
    note_bytes: int = 2048
    """A longer ``info`` in an answer is dropped."""
    batch: int = 512
    stray_answers: int = 2000
    """How far a bot's useless answers and frames may outnumber its useful ones."""
    unsent_events: int = 100_000
    requests: int = 1000
    """Open at once on one connection, running matches included."""
    spectator_requests: int = 32
    invitations: int = 1000
    matches: int = 1000
    probe_turns: int = 100_000
    sets_ahead: int = 5000
    """How far play may run ahead of the first set that is not yet stored."""
    grace_seconds: float = 30.0
    """How long a match waits for a bot that has lost all its connections."""
    notice_seconds: float = 30.0
    """How long a turn without a clock may take before the arena logs that it is waiting."""
    silence_seconds: float = 5.0
    """How long a bot may stay silent after a late turn, before it is taken to hang."""


def check_depth(value: object, depth: int = MAX_DEPTH) -> None:
    """Refuse free-form JSON that nests so deeply that others might fail to read it back."""
    if isinstance(value, dict | list):
        if not depth:
            raise ArenaError(f"JSON may nest at most {MAX_DEPTH} deep.")
        for item in value.values() if isinstance(value, dict) else value:
            if isinstance(item, dict | list):
                check_depth(item, depth - 1)
