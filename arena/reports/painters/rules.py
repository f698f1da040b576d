"""A game's rules and painter, as far as this process has them, and its records as scenes."""

import inspect
import sys
from collections.abc import Sequence
from dataclasses import replace

from arena import plugins
from arena.games.base import Game, replay
from arena.reports.drawing.canvas import Canvas
from arena.reports.painters.base import Painter, Scene
from arena.reports.painters.text import TextPainter
from protocol.errors import ArenaError
from protocol.records import GameRecord, GameSpec, RefereeReport, SeatView


class Rules:
    """Making one may compile the game's kernels, so the interface does it in a thread."""

    def __init__(self, spec: GameSpec) -> None:
        self.game: Game | None
        """None for a game that the arena has and this process has not loaded."""
        try:
            self.game = plugins.make_game(spec)
            self.game.prepare()
        except ArenaError:
            self.game = None
        self.painter = _find_painter(spec.name, self.game) if self.game else TextPainter()

    @property
    def text(self) -> list[str]:
        """The paragraphs of the game's docstring, or of the nearest one that it inherits."""
        own = (each for each in type(self.game).__mro__ if each not in Game.__mro__)
        found = next((each.__doc__ for each in own if each.__doc__), "") if self.game else ""
        paragraphs = inspect.cleandoc(found).replace("``", "").split("\n\n")
        return [" ".join(each.split()) for each in paragraphs if each]

    def tell(self, before: Scene | None, scene: Scene) -> list[str]:
        """Return what has happened, in plain moves if the painter cannot read the views."""
        try:
            return self.painter.tell(before, scene)
        except Exception:  # A game that extends another may have views of its own.
            return Painter.tell(self.painter, before, scene)

    def scenes(self, record: GameRecord, names: Sequence[str]) -> list[Scene]:
        """Return a game at its start and after each move. The names are the entrants'."""
        seated = [names[entrant] if 0 <= entrant < len(names) else "?" for entrant in record.seats]
        if record.report:
            return [_reported_scene(record, record.report, seated)]
        if record.seen:
            return _seen_scenes(record, record.seen, seated)
        if self.game is None:
            return _bare_scenes(record, seated)
        scenes: list[Scene] = []
        played = 0
        try:
            for state in replay(self.game, record):
                movers = scenes[-1].to_act if scenes else ()
                lost = [f for f in record.forfeits or () if f.at == played and f.seat in movers]
                scenes.append(
                    Scene(
                        seated,
                        record.seats,
                        {seat: state.view(seat) for seat in range(len(seated))},
                        state.to_act,
                        () if state.to_act else state.payoffs,
                        [] if lost else list(zip(movers, state.actions[played:])),
                        {} if lost else (record.info or {}).get(len(state.actions) - 1, {}),
                        "; ".join(f"{seated[f.seat]} forfeits: {f.detail}" for f in lost),
                    )
                )
                played = len(state.actions)
        except Exception as error:  # The record comes from afar, and the rules may be a plug-in's.
            return _bare_scenes(record, seated, f"Against the rules: {error}")
        return scenes


class _FailedPainter(TextPainter):
    """Stands in for one that could not be made, so that the fault is told in the picture."""

    error: Exception

    def paint(self, canvas: Canvas, scene: Scene) -> None:
        raise self.error.with_traceback(None)


def _find_painter(name: str, game: Game) -> Painter:
    """Return the game's own painter, or else that of the nearest installed game that it extends."""
    classes = {
        each: getattr(sys.modules.get(point.module), point.attr or "", None)
        for each, point in plugins.installed("game").items()
    }  # A base class is imported already, so no other game need be.
    bases = (each for base in type(game).__mro__ for each in classes if classes[each] is base)
    found = next((each for each in (name, *bases) if each in plugins.installed("painter")), None)
    try:
        return (plugins.load("painter", found) if found else TextPainter)(game)
    except Exception as error:  # A plug-in's fault must not end the interface.
        failed = _FailedPainter(game)
        failed.error = error
        return failed


def _reported_scene(record: GameRecord, report: RefereeReport, seated: list[str]) -> Scene:
    """Return the one scene of a game that a referee program played."""
    lost = (f"{seated[each.seat]} forfeits: {each.detail}" for each in record.forfeits or ())
    view = record.deal | ({"scores": [f"{s:g}" for s in report.scores]} if report.scores else {})
    return Scene(seated, record.seats, {0: view}, payoffs=record.payoffs, remark="; ".join(lost))


def _seen_scenes(record: GameRecord, seen: list[SeatView], seated: list[str]) -> list[Scene]:
    """Return a game as one seat saw it."""
    lost = (f"{seated[each.seat]} forfeits: {each.detail}" for each in record.forfeits or ())
    scenes = []
    for before, now in zip([None, *seen], seen):
        moves = [(before.seat, before.action)] if before and before.action else []
        to_act = [now.seat] if now.action else []
        scenes.append(Scene(seated, record.seats, {now.seat: now.view}, to_act, moves=moves))
    return [*scenes[:-1], replace(scenes[-1], payoffs=record.payoffs, remark="; ".join(lost))]


def _bare_scenes(record: GameRecord, seated: list[str], remark: str = "") -> list[Scene]:
    """Return what a record says by itself."""
    paid = record.payoffs if len(record.payoffs) == len(seated) else ()
    return [
        Scene(
            seated,
            record.seats,
            {0: {**record.deal, "actions": record.actions[:done]}},
            payoffs=paid if done == len(record.actions) else (),
            remark=remark,
        )
        for done in range(len(record.actions) + 1)
    ]
