"""A moment of a game as someone may see it, and the interface of whatever draws it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from arena.games.base import Game
from arena.reports.drawing.canvas import Canvas, Span, distinct
from arena.reports.words import amount
from protocol.records import Json
from protocol.turns import View


@dataclass(frozen=True)
class Scene:
    """Built from seats' views alone, so a person's screen cannot show more than a bot knows."""

    names: Sequence[str]
    entrants: Sequence[int]
    """Both in seat order."""
    views: Mapping[int, View]
    """Every seat's for a spectator, and a person's own in play."""
    to_act: Sequence[int] = ()
    payoffs: Sequence[float] = ()
    moves: Sequence[tuple[int, str]] = ()
    """The seats and actions that led here from the scene before, where they are known."""
    note: Json = field(default_factory=dict)
    """What the bot said about the last of them. It may hold anything."""
    remark: str = ""
    """A forfeit, or what is wrong with the record."""
    person: int | None = None
    """The seat of the person who is playing, and is spoken to."""
    offers: Sequence[str] = ()
    """The legal actions that fit what a person has picked so far."""
    picked: str = ""
    pointed: str = ""
    """The offer that Enter would play."""

    @property
    def view(self) -> View:
        """Return the view of the seat to act if it is known, or else any."""
        known = [seat for seat in self.to_act if seat in self.views] or list(self.views)
        return self.views[known[0]]

    def says(self, seat: int, verb: str, rest: str = "") -> str:
        """Return a sentence such as ``mia plays b1-b3`` or ``You play b1-b3``."""
        if seat != self.person:
            verb += "es" if verb.endswith("s") else "s"
        return f"{self.names[seat]} {verb} {rest}".rstrip()


class Sizing(NamedTuple):
    """How a person is asked for an action's amount."""

    verb: str
    usual: dict[str, int]
    """Amounts to choose from, by name. Any out of range are left out."""
    base: int = 0
    """What the person does not count, such as the chips of earlier rounds."""


class Painter(ABC):
    """Draws one game. At 12 rows and its ``min_width`` nothing that matters may be missing.

    An entry point of ``arena.painters``, under the game's name, names the subclass.
    """

    page_size = (50, 19)
    """The columns and rows that it gets on an exported page. So many can be read on a phone."""
    payoff_unit = ""
    """What a payoff counts, if the picture counts something else."""

    def __init__(self, game: Game | None) -> None:
        self.win_loss = bool(game and game.win_loss)

    def min_width(self, players: int) -> int:
        return 36

    @abstractmethod
    def paint(self, canvas: Canvas, scene: Scene) -> None:
        """Draw a scene, as large as suits the canvas."""

    def tell(self, before: Scene | None, scene: Scene) -> list[str]:
        """Return what has happened since the scene before, if there was one."""
        return [scene.says(seat, "play", action) for seat, action in scene.moves]

    def label(self, action: str, scene: Scene) -> str:
        """Return an action as it is offered to a person."""
        return action

    def sizing(self, action: str, least: int, most: int, scene: Scene) -> Sizing:
        """Return how to ask for the amount of an action that takes one."""
        return Sizing(action.capitalize(), {"least": least, "most": most})

    def spelling(self, action: str) -> str:
        """Return what a person types to pick an action."""
        return action.lower()

    def nameplate(self, canvas: Canvas, scene: Scene, seat: int, width: int) -> list[Span]:
        """Return a seat's name, marked while it must move, and its payoff at the end."""
        palette = canvas.palette
        mark = "▸ " if seat in scene.to_act else ""
        result, colour = "", palette.muted
        if scene.payoffs:
            payoff = scene.payoffs[seat]
            result = f" {amount(payoff, signed=True)}"
            if self.win_loss:
                verb = "win" if payoff > 0.5 else "lose" if payoff < 0.5 else "draw"
                result = f" {verb}{'s' * (seat != scene.person)}"
            colour = palette.by_sign(payoff - 0.5 * self.win_loss)
        name = distinct(scene.names, width - len(mark) - len(result))[seat]
        return [(mark, palette.accent), (name, palette.nth(scene.entrants[seat])), (result, colour)]


class OneMovePainter(Painter):
    """A game of one simultaneous move, which the view holds under ``key``."""

    key: str

    def tell(self, before: Scene | None, scene: Scene) -> list[str]:
        return [scene.says(seat, "play", move) for seat, move in enumerate(scene.view[self.key])]
