"""Putting the turns of chess to a UCI engine."""

import re
import time
from collections.abc import Callable
from typing import NoReturn

from arena.bridges.base import DirectBridge, Program, Setup
from arena.bridges.uci.engine import MOVED, Engine
from arena.bridges.uci.options import CHESS960, DECIMAL
from arena.bridges.uci.quirks import fingerprint, memory_quirk, nodes_quirk, trial_score
from arena.bridges.uci.search import clock_words, position_command, search_note
from arena.games.chess.game import Chess
from arena.options import construct, plain_key
from protocol.errors import ArenaError, suggest
from protocol.params import Param, Params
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
    _setup: Setup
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
        self._texts: dict[str, str] = {}
        self._trials_left, self._keeps_old_values = TRIALS, False
        self._limits = "".join(f" {name} {limit}" for name, limit in limits.items())
        self._began: float | None = None
        """When the search began, while there is one."""
        self._expected: tuple[int, int, int, list[str]] | None = None
        """The table, seat, decision and own last move of the turn that would continue its game."""

    async def start(self, setup: Setup) -> None:
        self._setup = setup
        engine = await self._launch()
        if setup.game and CHESS960 not in engine.options and _is_chess960(setup.game):
            raise ArenaError(f"{NO_CHESS960}.")
        params = {k: o.param for k, o in engine.options.items() if o.param and k != CHESS960}
        self._texts = self._take_texts(setup.options, params)
        self.params = params
        engine.forget(self._texts)
        engine.set({key: param.default for key, param in params.items()} | self._texts)
        await engine.new_game()
        # Some engines do not start with the defaults that they declare.
        engine.forget(setup.options)
        if self._nodes and (quirk := await nodes_quirk(engine, self._nodes)):
            raise ArenaError(f"it {quirk}")
        if setup.checking:
            for quirk in (await memory_quirk(engine), await nodes_quirk(engine)):
                if quirk:
                    setup.warn(quirk)

    async def fingerprint(self) -> dict[str, int] | None:
        return await fingerprint(self._engine)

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
        if not (said := self._engine.lines.receive_now_until(MOVED)):
            return
        turn, self._began = self._turn, None
        self._engine.cancel_deadline()
        note = search_note(said)
        note["seconds"] = round(time.perf_counter() - began, 3)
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
        self._engine = Engine(self._program.lines, self._setup.log)
        await self._engine.greet()
        return self._engine

    async def _relaunch(self, params: Params) -> Engine:
        await self._program.end()
        engine = await self._launch()
        engine.forget([*self._setup.options, *self._texts])
        engine.set(params | self._texts)
        return engine

    def _take_texts(self, typed: dict[str, str], params: dict[str, Param]) -> dict[str, str]:
        """Give typed options their plain keys, and take out those that are no parameters."""
        options = self._engine.options
        texts: dict[str, str] = {}
        keys = {key: key for key in options} | {o.name: key for key, o in options.items()}
        for name in [name for name in typed if name != "params"]:
            key = keys.get(name) or plain_key(name)
            if key not in options or options[key].kind == "button":
                hint = suggest(key, ["depth", "nodes", "restart", *options])
                raise ArenaError(f"it has no option {name!r} that takes a value. {hint}")
            if key == CHESS960:
                raise ArenaError(f"the game sets {name}. Play chess:chess960=on.")
            value = typed.pop(name)
            if key in typed or key in texts:
                raise ArenaError(f"the option {options[key].name!r} is given twice.")
            if options[key].kind == "string" and not re.fullmatch(DECIMAL, value):
                params.pop(key, None)
            (typed if key in params else texts)[key] = value
        return texts

    def _default_limit(self) -> str:
        if not self._setup.checking:
            self._setup.warn(
                f"has no limit, so it searches to depth {DEFAULT_DEPTH}. "
                "Give it depth=N or nodes=N, or use --clock or --move-time."
            )
        return f" depth {DEFAULT_DEPTH}"


def _is_chess960(game: GameSpec) -> bool:
    return construct(Chess, game.name, game.options).chess960
