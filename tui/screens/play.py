"""The screen on which a person plays."""

import asyncio
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace

from rich.text import Text
from textual import events
from textual.binding import Binding
from textual.containers import Container, Horizontal, Vertical
from textual.widget import Widget
from textual.widgets import Button, OptionList, RichLog

from arena.stats.moments import Moments
from protocol.errors import ArenaError
from protocol.turns import Event, Turn
from tui.drawing.words import amount, count, plain
from tui.games.base import YOU, Scene
from tui.games.rules import Rules
from tui.screens.base import BaseScreen, Caption, titled
from tui.sources.person import PersonConnection
from tui.widgets.chooser import ActionChooser, Offer
from tui.widgets.game_panels import GamePanels, Panel
from tui.widgets.picture import Picture

PACE_SECONDS = 0.6
"""The least time that a bot's move takes on the screen."""
HOTKEYS = {"fold": "f", "call": "c,k", "raise": "r,b", "heads": "h", "tails": "t"}
"""Games with no other actions get buttons, and the rest a list."""
SIDE_WIDTH = 30
STACKED_ROWS = 6
NEXT = ""
"""The answer that begins the next game."""


class PlayScreen(BaseScreen):
    """The person is entrant 0, and ``bots`` are the others."""

    BINDINGS = [
        *(Binding(keys, f"press({act!r})", act.capitalize()) for act, keys in HOTKEYS.items()),
        Binding("up", "point(-1)", "Choose", key_display="↑↓"),
        Binding("down", "point(1)", show=False),
        Binding("enter", "commit", "Play", key_display="enter"),
        Binding("backspace", "erase", "Erase", key_display="⌫"),
        Binding("space,enter,n", "proceed", "Next game", key_display="enter"),
        Binding("ctrl+t", "app.switch_theme", "Theme"),
        Binding("q,ctrl+q", "app.quit", "Quit"),
    ]
    AUTO_FOCUS = ""

    def __init__(
        self, person: PersonConnection, rules: Rules, title: str, bots: Sequence[str], games: int
    ) -> None:
        super().__init__()
        self.results = [Moments() for _ in range(len(bots) + 1)]
        self.scene: Scene | None = None
        self.legal: Sequence[str] = ()
        """What the person may answer now: a turn's actions, or ``NEXT`` between games."""
        self.panels, self.chooser = GamePanels(), ActionChooser()
        self.event_log = RichLog(
            id="events", classes="panel", wrap=True, min_width=10, max_lines=500
        )
        self.event_log.can_focus = False
        self._person, self._painter, self._title, self._games = person, rules.painter, title, games
        self._names = [YOU, *(f"{bot} (bot)" if bot == YOU else bot for bot in bots)]
        self._answers: asyncio.Queue[str] = asyncio.Queue()
        self._winnings = Caption(id="winnings", classes="panel fitted")
        self._prompt = Caption(id="prompt", classes="fitted")
        self._buttons = {
            action: Button(name=action, id=action or "next", compact=True)
            for action in [*HOTKEYS, NEXT]
        }
        for button in self._buttons.values():
            button.can_focus = False

    def body(self) -> Iterable[Widget]:
        game = Vertical(self.panels, Horizontal(self._prompt, *self._buttons.values(), id="bar"))
        side = Container(self.chooser, self.event_log, self._winnings, id="side")
        yield Container(game, side, id="room")

    def on_mount(self) -> None:
        self.heading.show(plain(self._title))
        titled(self.event_log, "Events")
        self._wait()
        self.update()
        self.run_worker(self._play_games())

    def on_resize(self) -> None:
        needed = self._painter.min_width(len(self._names)) + SIDE_WIDTH
        self.set_class(self.size.width < needed, "stacked")
        self.update()

    def update(self) -> None:
        palette, win_loss, lines = self.palette, self._painter.win_loss, []
        totals = [round(each.mean * each.count, 9) for each in self.results]
        played = self.results[0].count
        for entrant, (name, total) in enumerate(zip(self._names, totals)):
            ink = palette.by_sign(total - 0.5 * played * win_loss)
            figure = Text(f"{amount(total, signed=not win_loss):>7}  ", f"bold {ink}")
            lines.append(figure + plain(name, f"not bold {palette.nth(entrant)}"))
        titled(self._winnings, f"{'Points' if win_loss else 'Winnings'}, {count(played, 'game')}")
        if self.has_class("stacked") and len(lines) > STACKED_ROWS:
            for line in lines:
                line.truncate(self.size.width // 4 - 1, overflow="ellipsis", pad=True)
            lines = [Text().join(lines[row::STACKED_ROWS]) for row in range(STACKED_ROWS)]
        self._winnings.show(Text("\n").join(lines))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "press":
            return parameters[0] in self.legal and not self.chooser.offers
        if action == "proceed":
            return NEXT in self.legal
        return bool(self.chooser.offers) or action not in ("point", "commit", "erase")

    def action_press(self, action: str) -> None:
        if action in self.legal:
            self._wait()
            self._answers.put_nowait(action)

    def action_proceed(self) -> None:
        self.action_press(NEXT)

    def action_point(self, by: int) -> None:
        (self.chooser.action_cursor_down if by > 0 else self.chooser.action_cursor_up)()

    def action_commit(self) -> None:
        if self.chooser.pointed:
            self.action_press(self.chooser.pointed)

    def action_erase(self) -> None:
        self.chooser.narrow(self.chooser.typed[:-1])

    def on_key(self, event: events.Key) -> None:
        letter = event.character.lower() if event.character and event.is_printable else ""
        if letter and self.chooser.narrow(self.chooser.typed + letter):
            event.stop()
            event.prevent_default()
        elif event.key == "escape":
            self.chooser.narrow("")

    def on_button_pressed(self, event: Button.Pressed) -> None:
        self.action_press(event.button.name or NEXT)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.action_commit()

    def on_picture_clicked(self, event: Picture.Clicked) -> None:
        """A click names a whole action, or a part of one such as the square that a move leaves."""
        chooser, part = self.chooser, event.target.lower()
        if not chooser.offers:
            return
        if action := chooser.spelt(chooser.typed + part) or chooser.spelt(part):
            self.action_press(event.target if event.target in self.legal else action)
        elif part == chooser.typed or not chooser.narrow(part):
            chooser.narrow("")

    def on_action_chooser_narrowed(self) -> None:
        self._draw()

    def on_option_list_option_highlighted(self) -> None:
        self._draw()

    async def _play_games(self) -> None:
        try:
            for number in range(1, self._games + 1):
                self.state.show(Text(f"game {number:,}"))
                self._tell(f"── Game {number:,} ──", "dim")
                await self._play_game()
                last = number == self._games
                await self._ask([NEXT], "That was the last game." * last, "Leave" * last)
            self.app.exit()
        except ArenaError as error:
            self.app.exit(error)

    async def _play_game(self) -> None:
        before: Scene | None = None
        moves: list[tuple[int, str]] = []
        shown = 0.0
        while not (before and before.payoffs):
            item = await self._person.next()
            if isinstance(item, Turn):
                self.scene = replace(self._scene(item), to_act=[item.seat])
                action = await self._ask(item.legal, "Your turn.")
                await self._person.answer(item, action)
                moves = [(item.seat, action)]
                continue
            if before and not moves:
                await asyncio.sleep(shown + PACE_SECONDS - time.monotonic())
            self.scene = scene = replace(self._scene(item), moves=moves)
            for line in self._painter.tell(before, scene):
                self._tell(line)
            self._draw()
            before, moves, shown = scene, [], time.monotonic()
        self._record_result(before)

    def _record_result(self, scene: Scene) -> None:
        for entrant, payoff in zip(scene.entrants, scene.payoffs):
            self.results[entrant].add(payoff)
        payoff, win_loss = scene.payoffs[scene.entrants.index(0)], self._painter.win_loss
        lead = payoff - 0.5 * win_loss
        level = "You draw" if win_loss else "You break even"
        words = "You win" if lead > 0 else "You lose" if lead < 0 else level
        self._tell(words + f" {amount(abs(lead))}" * bool(lead and not win_loss), "bold")
        self.update()

    def _scene(self, item: Event | Turn) -> Scene:
        """Seats rotate from game to game, so one's own tells who sits where."""
        entrants = [(seat - item.seat) % len(self._names) for seat in range(len(self._names))]
        names = [self._names[entrant] for entrant in entrants]
        payoffs = item.payoffs if isinstance(item, Event) else None
        return Scene(names, entrants, {item.seat: item.view}, payoffs=payoffs or ())

    async def _ask(self, legal: Sequence[str], prompt: str, leave: str = "") -> str:
        assert self.scene
        self.legal, painter = legal, self._painter
        if set(legal) <= self._buttons.keys():
            for action in legal:
                label = painter.label(action, self.scene) if action else leave or "Next game"
                self._buttons[action].label, self._buttons[action].display = plain(label), True
        else:
            prompt = "Your turn: type a move, or click one."
            self.chooser.display = True
            self.chooser.offer(
                {
                    each: Offer(painter.label(each, self.scene), painter.spelling(each))
                    for each in legal
                }
            )
        self._prompt.show(Text(prompt, "bold"))
        self._prompt.display = bool(prompt)
        self.refresh_bindings()
        self._draw()
        return await self._answers.get()

    def _wait(self) -> None:
        self.legal = ()
        self.chooser.offer({})
        for button in self._buttons.values():
            button.display = False
        self._prompt.show(Text("Waiting for the others…", self.palette.muted))
        self._prompt.display = True
        self.refresh_bindings()

    def _draw(self) -> None:
        if self.scene:
            chooser = self.chooser
            scene = replace(
                self.scene, offers=chooser.offers, picked=chooser.typed, pointed=chooser.pointed
            )
            self.panels.show(self._painter, [Panel(scene)])

    def _tell(self, line: str, style: str = "") -> None:
        self.event_log.write(plain(line, style))
