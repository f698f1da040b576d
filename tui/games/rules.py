"""A game's rules and painter, as far as this machine has them, and its records as scenes."""

import inspect
from collections.abc import Sequence

from arena.games.base import Game, replay
from arena.plugins import make_game
from arena.sources.games import find_game
from protocol.errors import ArenaError
from protocol.records import GameRecord, GameSpec, RefereeReport
from tui.games.base import Painter, Scene
from tui.games.painters import find_painter
from tui.games.text import TextPainter


class Rules:
    """Making one may compile the game's kernels, so the interface does it in a thread."""

    def __init__(self, spec: GameSpec) -> None:
        self.game: Game | None
        """None for a game that the arena has and this machine lacks."""
        try:
            find_game(spec)
            self.game = make_game(spec)
            self.game.prepare()
        except ArenaError:
            self.game = None
        self.painter = find_painter(spec.name, self.game) if self.game else TextPainter()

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


def _reported_scene(record: GameRecord, report: RefereeReport, seated: list[str]) -> Scene:
    """Return the one scene of a game that a referee program played."""
    lost = (f"{seated[each.seat]} forfeits: {each.detail}" for each in record.forfeits or ())
    view = record.deal | ({"scores": [f"{s:g}" for s in report.scores]} if report.scores else {})
    return Scene(seated, record.seats, {0: view}, payoffs=record.payoffs, remark="; ".join(lost))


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
