"""Putting the turns of chess to a UCI engine."""

import time
from collections.abc import Callable
from typing import NoReturn

from arena.bridges.base import DirectBridge, Program, Setup
from arena.bridges.uci.engine import MOVED, Engine
from arena.bridges.uci.given import GivenValues
from arena.bridges.uci.options import CHESS960
from arena.bridges.uci.quirks import fingerprint, memory_quirk, nodes_quirk, trial_score
from arena.bridges.uci.search import clock_words, position_command, search_note
from arena.bridges.uci.variations import VariationCheck
from arena.formats.paramfile import DeclaredNames
from arena.games.chess.game import Chess
from arena.options import construct
from protocol.errors import ArenaError
from protocol.params import Params, defaults
from protocol.records import GameSpec
from protocol.turns import Answer, Turn

DEFAULT_DEPTH = 6
OVERTIME = 1.0
"""Seconds past its clock at which an engine is told to stop, so that it can play the next game."""
TRIALS = 3
"""After so many changes of its options have left no trace, an engine is trusted with the rest."""
NO_CHESS960 = "it has no option UCI_Chess960, so it cannot play Chess960"


class Uci(DirectBridge):
    """A chess engine that speaks UCI, limited by depth, nodes or the clock."""

    games = ("chess",)
    tables = 1  # An engine's tables and history belong to one seat of one game.
    spaced_keys = True
    shares_views = True
    farewell = "quit"
    _setup: Setup
    _given: GivenValues
    _variations: VariationCheck
    _program: Program
    _engine: Engine
    _reply: Callable[[Answer], None]
    _turn: Turn

    def __init__(
        self, *, depth: int | None = None, nodes: int | None = None, restart: bool = False
    ) -> None:
        limits = {name: n for name, n in (("nodes", nodes), ("depth", depth)) if n is not None}
        for name, limit in limits.items():
            if limit < 1:
                raise ArenaError(f"{name} must be at least 1, not {limit}.")
        self._nodes, self._restart = nodes, restart
        self._trials_left, self._keeps_old_values = TRIALS, False
        self._limits = "".join(f" {name} {limit}" for name, limit in limits.items())
        self._began: float | None = None
        """When the search began, while there is one."""
        self._expected: tuple[int, int, int, list[str]] | None = None
        """The table, seat, decision and own last move of the turn that would continue its game."""

    async def start(self, setup: Setup) -> None:
        self._setup, self._variations = setup, VariationCheck(setup)
        engine = await self._launch()
        if setup.game and CHESS960 not in engine.options and _is_chess960(setup.game):
            raise ArenaError(f"{NO_CHESS960}.")
        self._given = GivenValues(engine.options, setup.options)
        self._given.keys |= set(map(DeclaredNames.of(self._given.params).match, setup.declared))
        self.params, self.program_name = self._given.params, engine.name
        self._set_first_options(defaults(self.params))
        await engine.new_game()
        if self._nodes and (quirk := await nodes_quirk(engine, self._nodes)):
            raise ArenaError(f"it {quirk}")
        if setup.checking:
            for quirk in (await memory_quirk(engine), await nodes_quirk(engine)):
                if quirk:
                    setup.warn(quirk)

    async def fingerprint(self) -> dict[str, int] | None:
        return await fingerprint(self._engine)

    def repeating_lines(self) -> list[str]:
        return self._engine.repeating_lines()

    async def listen(self, reply: Callable[[Answer], None]) -> NoReturn:
        """A game's first turn wakes this task, to set the engine up. The others need no task."""
        self._reply = reply
        try:
            while True:
                await self._engine.lines.follow_word(MOVED, self._take_move)
                self._search(await self._begin_game(self._turn))
        finally:
            self._engine.cancel_deadline()

    def ask(self, turn: Turn) -> None:
        self._turn, view = turn, turn.view
        if self._expected == (turn.table, turn.seat, turn.decision, view["moves"][-2:-1]):
            self._search(0.0)
        elif view["chess960"] and CHESS960 not in self._engine.options:
            self._reply(Answer(turn.id, error=NO_CHESS960))
        else:
            self._engine.lines.stop_following()

    def _search(self, used: float) -> None:
        turn = self._turn
        limits = self._limits + clock_words(turn, used) or self._default_limit()
        deadline = None if turn.time_left is None else turn.time_left + OVERTIME
        self._began = time.perf_counter()
        self._engine.go(position_command(turn.view), limits, deadline)

    def _take_move(self) -> None:
        if (began := self._began) is None:
            return
        if not (said := self._engine.finished_search()):
            return
        turn, self._began = self._turn, None
        self._engine.cancel_deadline()
        note = search_note(said)
        note["seconds"] = round(time.perf_counter() - began, 3)
        self._variations.check(said, turn.view)
        if move := said[-1].split()[1:2]:
            self._expected = turn.table, turn.seat, turn.decision + 1, move
            self._reply(Answer(turn.id, move[0], note))
        else:
            self._reply(Answer(turn.id, error=f"it said '{MOVED}' without a move"))

    async def _begin_game(self, turn: Turn) -> float:
        """Set the game's options, and clear the tables. Return what that has cost on the clock."""
        began = time.perf_counter()
        with self.off_the_clock() as free:
            await self._set_options(turn.params)
            if CHESS960 in self._engine.options:
                self._engine.set({CHESS960: turn.view["chess960"]})
            await self._engine.new_game()
        return 0.0 if free else time.perf_counter() - began

    async def _set_options(self, params: Params) -> None:
        """Set the options, in a new process if the old one would go on scoring by the old ones.

        Toga II does: ``ucinewgame`` leaves its tables of pawns and material as they are.
        """
        engine = self._engine
        changing = engine.has_searched and engine.changes(params)
        if (self._restart and engine.has_searched) or (changing and self._keeps_old_values):
            await self._relaunch(params)
        elif changing and self._trials_left:
            self._trials_left -= 1
            await trial_score(engine)
            engine.set(params)
            score = await trial_score(engine)
            if score != await trial_score(await self._relaunch(params)):
                self._keeps_old_values = True
                self._setup.log("Old options linger in it, so it is restarted when they change.")
        else:
            engine.set(params)

    async def _launch(self) -> Engine:
        self._program = await self._setup.spawn(self._setup.command)
        self._engine = Engine(self._program.lines, self._setup)
        await self._engine.greet()
        return self._engine

    async def _relaunch(self, params: Params) -> Engine:
        await self._program.end()
        engine = await self._launch()
        self._set_first_options(params)
        return engine

    def _set_first_options(self, params: Params) -> None:
        """Send all that the user gave: some engines do not start with their declared defaults."""
        self._engine.as_typed = self._given.as_typed
        self._engine.forget(self._given.keys)
        self._engine.set(params | self._given.texts)

    def _default_limit(self) -> str:
        if not self._setup.checking:
            self._setup.warn(
                f"has no limit, so it searches to depth {DEFAULT_DEPTH}. "
                "Give it depth=N or nodes=N, or use --clock or --move-time."
            )
        return f" depth {DEFAULT_DEPTH}"


def _is_chess960(game: GameSpec) -> bool:
    return construct(Chess, game.name, game.options).chess960
