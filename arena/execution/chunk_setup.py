"""Telling a helper how to start the bots of a chunk."""

import msgspec

from arena.processes.launcher import Launcher
from arena.sources.games import PackedGame, packed_game
from arena.sources.packing import PackedBot
from arena.sources.spec import RefereeProgramSpec
from protocol.records import Entrant, MatchSpec


class ChunkSetup(msgspec.Struct):
    """The bots of a chunk's match, and how to launch them."""

    bots: list[PackedBot]
    starts: list[int]
    """A number for each bot, which changes when it must have new processes. The matches
    of a tournament share their deals, so a process that played two could have seen both hands."""
    game: PackedGame | None
    workers: int | None
    patience: float
    referee: PackedBot | None = None
    transcript: str | bool = False
    """A file to add to, or whether to send the lines back with each chunk."""


class SetupWriter:
    """Describes matches between a launcher's bots. Unless for a ``local`` helper, with files."""

    def __init__(
        self,
        launcher: Launcher,
        workers: int | None = None,
        referee: RefereeProgramSpec | None = None,
        *,
        local: bool = False,
    ) -> None:
        self._launcher, self._workers, self._local = launcher, workers, local
        self._referee = PackedBot.of(referee) if referee else None
        self._packed: dict[str, PackedBot] = {}

    def write(self, match: MatchSpec) -> bytes:
        bots, game = list(map(self._pack, match.bots)), packed_game(match.game)
        starts = [0 if p.is_shared else p.number for p in map(self._launcher.bot_of, match.bots)]
        patience, file = self._launcher.context.patience, self._launcher.context.transcript
        transcript = file.name if file and self._local else bool(file)
        return msgspec.msgpack.encode(
            ChunkSetup(bots, starts, game, self._workers, patience, self._referee, transcript)
        )

    def _pack(self, entrant: Entrant) -> PackedBot:
        """Each is read once, so that editing its file does not change a match under way."""
        bot = self._launcher.bot_of(entrant)
        if self._local:
            return PackedBot.here(bot.spec)
        if (key := f"{bot.spec.text} {bot.spec.version.digest}") not in self._packed:
            fingerprint = bot.launched[0].traits.fingerprint if bot.launched else None
            self._packed[key] = PackedBot.of(bot.spec, fingerprint)
        return self._packed[key]
