"""How many games a connection is given at once, judged by how fast it answers."""

MIN_GAMES = 2
BACKLOG_SECONDS = 0.1
BACKLOG_PASSES = 20
"""A one-pass bot's backlog, in times of a lone turn: a slow one would else never get a batch."""


class Pace:
    """Aims at as many games as the bot can answer a turn of in ``BACKLOG_SECONDS``.

    That keeps a fast bot busy, while a slow one hoards no work that others could do.
    """

    def __init__(self, batch: int, one_pass: bool = False) -> None:
        self.one_pass, self._backlog = one_pass, BACKLOG_SECONDS
        self.capacity = MIN_GAMES
        self._most = 2 * max(batch, MIN_GAMES)
        self._since = 0.0

    def begin(self, now: float) -> None:
        """Note that the bot was idle, and now has work."""
        self._since = now

    def measure(self, answers: int, now: float) -> None:
        """Move the capacity halfway to what these answers suggest, at most doubling it."""
        if self.one_pass and answers == 1:
            self._backlog = max(BACKLOG_SECONDS, BACKLOG_PASSES * (now - self._since))
        suggested = answers * self._backlog / max(now - self._since, 1e-6)
        halfway = (self.capacity + suggested) / 2
        self.capacity = max(MIN_GAMES, int(min(halfway, 2 * self.capacity, self._most)))
        self._since = now
