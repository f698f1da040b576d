"""The bots that play a policy: solved on the spot, read from a file, or shipped with us."""

from abc import abstractmethod
from pathlib import Path
from typing import Any

from arena.files.reading import shipped_path
from bots.learning import policy_file
from bots.learning.training import SMALL_GAMES
from protocol.bot import Bot
from protocol.records import GameSpec
from protocol.turns import Choice, Decide, Turn

REMEMBERED_GAMES = 8


class PreparedPlayer(Bot):
    """A bot that works out how to play each game once: off the clock, if it is told in time."""

    stateless = True

    def __init__(self) -> None:
        self._known: list[tuple[GameSpec, Decide]] = []

    @abstractmethod
    def decider(self, spec: GameSpec) -> Decide:
        """Return how to play a game, or refuse it."""

    def prepare(self, game: str, options: dict[str, Any]) -> None:
        self._find(GameSpec(game, options))

    def act(self, turn: Turn) -> Choice:
        return self._find(GameSpec(turn.game, turn.options or {}))(turn)

    def _find(self, spec: GameSpec) -> Decide:
        for known, decide in self._known:
            if known == spec:
                return decide
        decide = self.decider(spec)
        self._known = [(spec, decide), *self._known][:REMEMBERED_GAMES]
        return decide


class Nash(PreparedPlayer):
    """Plays the exact solution of any small game."""

    games = SMALL_GAMES

    def decider(self, spec: GameSpec) -> Decide:
        from arena.solving import tree
        from bots.learning import solver, tables

        solved = tree.game_tree(spec)
        return tables.decider(tables.table_policy(solved, solver.solve(solved)), spec)


class PolicyPlayer(PreparedPlayer):
    """Plays what `arena train` saved, as in policy:file=F."""

    def __init__(self, file: Path) -> None:
        super().__init__()
        self._stored, self._decide = policy_file.load(file)
        self._label = str(file)
        self.games = (self._stored.game.name,)

    def decider(self, spec: GameSpec) -> Decide:
        self._stored.check_game(spec, self._label)
        return self._decide


class ShippedPlayer(PolicyPlayer):
    """A ready-made bot. Its policy file, which records its command, lies in a package."""

    package: str
    file: str

    def __init__(self) -> None:
        path = shipped_path(self.package, self.file)
        super().__init__(path)
        self._label = path.stem
