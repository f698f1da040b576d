"""Choosing which of a connection's waiting turns go into its next message."""

from collections import deque

from arena.host.core.pending import PendingTurn
from protocol.turns import Turn

LEAST_FRAME = 1 / 3
"""As a share of the open turns. A bot answers frame by frame, so small frames would never merge."""


class TurnBatcher:
    """The turns that wait to be sent, and the open ones: those sent but not yet answered."""

    def __init__(self, most_open: int) -> None:
        self.most_open = most_open
        self.waiting: deque[PendingTurn] = deque()
        self.open: dict[int, PendingTurn] = {}
        """By id, oldest first."""

    def oldest(self) -> PendingTurn:
        return next(iter(self.open.values()))

    def next_batch(self, games: int) -> list[Turn]:
        """Open and return the turns to send now, to a bot that plays so many games at once."""
        open_, waiting = self.open, self.waiting
        if not open_ and len(waiting) == 1 and waiting[0].wanted:  # A bot that plays one game.
            pending = waiting.pop()
            open_[pending.turn.id] = pending
            return [pending.turn]
        if open_ and (self.oldest().alone or len(waiting) < LEAST_FRAME * len(open_)):
            return []
        # Half a batch a frame lets the bot work on one while the arena works on the other.
        room = min(self.most_open - len(open_), (min(self.most_open, games) + 1) // 2)
        turns: list[Turn] = []
        while waiting and room > 0 and not (waiting[0].alone and open_):
            pending = waiting.popleft()
            if pending.wanted:
                turn = pending.turn
                open_[turn.id] = pending
                turns.append(turn)
                room = 0 if pending.alone else room - 1
        return turns

    def clear(self) -> list[PendingTurn]:
        """Give up every turn, and return them, oldest first."""
        unanswered = [*self.open.values(), *self.waiting]
        self.open.clear()
        self.waiting.clear()
        return unanswered
