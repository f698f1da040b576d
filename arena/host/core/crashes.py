"""Finding the turn that crashes a bot, among those that were open when its connection was lost.

Any of them may be the cause, so each is tried again alone. One that is alone at two losses is
given up. So a chance kill changes no result, unless the bot plays one game at a time: it has
then lost what it knew of that game, and loses the game too.
"""

from collections.abc import Collection, Iterable

from arena.host.core.pending import PendingTurn
from protocol.turns import CRASHED

MAX_LOSSES = 2


def suspect(open_turns: Collection[PendingTurn], seconds: float, *, overdue: bool) -> None:
    """Note a loss against the open turns, unless the bot was busy with an overdue one instead.

    A turn on a clock pays for the seconds that it has had.
    """
    for pending in open_turns:
        pending.alone = True
        pending.losses += len(open_turns) == 1 and not overdue
        turn = pending.turn
        if turn.time_left is not None:
            used = min(seconds, turn.time_left)
            turn.time_left -= used
            pending.patience -= used
            if turn.clocks:
                turn.clocks[turn.seat] = turn.time_left


def retry_or_blame(unanswered: Iterable[PendingTurn], why: str) -> None:
    """Ask a lost connection's turns again, but for any that has been shown to crash the bot."""
    for pending in unanswered:
        if pending.losses < MAX_LOSSES:
            pending.submit()
        else:
            pending.failed("crash", f"{CRASHED}: {why}")
