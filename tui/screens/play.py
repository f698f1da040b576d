"""The screen on which a person plays."""

import asyncio
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace

from rich.text import Text
from textual import events, on
from textual.binding import Binding
from textual.containers import Container, Horizontal, Vertical
from textual.widget import Widget
from textual.widgets import Button, RichLog

from arena.reports.drawing.canvas import clipped, distinct
from arena.reports.painters.base import Scene
from arena.reports.painters.rules import Rules
from arena.reports.words import amount
from protocol.errors import ArenaError
from protocol.turns import Event, Turn
from tui.screens.base import HELP, BaseScreen
from tui.screens.text import TextScreen
from tui.sources.person import PersonConnection
from tui.widgets.amounts import BACK, AmountOffers
from tui.widgets.caption import Caption, titled
from tui.widgets.chooser import ActionChooser, Offer
from tui.widgets.game_panels import GamePanels, Panel
from tui.widgets.picture import Picture
from tui.widgets.scoreboard import Scoreboard
from tui.widgets.words import plain

PACE_SECONDS = 0.6
"""The least time that a bot's move takes on the screen."""
HOTKEYS = {"fold": "f", "call": "c,k", "raise": "r,b", "heads": "h", "tails": "t"}
"""Games with no other actions get buttons, and the rest a list."""
TYPING_KEYS = {
    "letters": "Type a move, or its start to shorten the list",
    "↑ ↓": "Choose from the list",
    "enter": "Play the move that is typed whole, or chosen",
    "⌫ esc": "Erase a letter, or all",
    "mouse": "Click a move in the list, or in the picture",
}
YOU = "You"
NAME_WIDTH = 16
SIDE_WIDTH = 30
NEXT = ""
"""The answer that begins the next game."""


class PlayScreen(BaseScreen):
    """The person is entrant 0, and ``bots`` are the others."""

    BINDINGS = [
        *(Binding(keys, f"press({act!r})", act.capitalize()) for act, keys in HOTKEYS.items()),
        Binding("down", "chooser_key('down')", "Choose", key_display="↑↓"),
        Binding("enter", "chooser_key('enter')", "Play", key_display="enter"),
        Binding("backspace", "chooser_key('backspace')", "Erase", key_display="⌫"),
        Binding("space,enter,n", "press('')", "Next game", key_display="enter"),
        Binding("ctrl+r", "resign", "Resign", tooltip="Resign this game. Press it twice"),
        Binding("ctrl+t", "app.switch_theme", show=False, tooltip="Switch the theme"),
        HELP,
        Binding("q", "leave", show=False),
        Binding("ctrl+q", "app.quit", "Quit", priority=True, tooltip="Leave. Whole games are kept"),
    ]
    AUTO_FOCUS = ""

    def __init__(
        self, person: PersonConnection, rules: Rules, title: str, bots: Sequence[str], games: int
    ) -> None:
        super().__init__()
        self.scene: Scene | None = None
        self.legal: Sequence[str] = ()
        """What the person may answer now: a turn's actions, or ``NEXT`` between games."""
        self.panels, self.chooser = GamePanels(), ActionChooser(self.action_press, self._refuse)
        self.event_log = RichLog(
            id="events", classes="panel", wrap=True, min_width=10, max_lines=500
        )
        self.event_log.can_focus = False
        self._person, self._painter, self._title, self._games = person, rules.painter, title, games
        self._names = [
            YOU,
            *(f"{bot} (bot)" if bot == YOU else bot for bot in distinct(bots, NAME_WIDTH)),
        ]
        self._answers: asyncio.Queue[str | None] = asyncio.Queue()
        """None resigns."""
        self._rules, self._question, self._resigning = rules, "", False
        self._sizing = False
        self._hotkeys: dict[str, str] = {}
        """The keys of the buttons that this game has used."""
        self._scoreboard = Scoreboard(self._names, win_loss=rules.painter.win_loss)
        self.results = self._scoreboard.results
        self._prompt = Caption(id="prompt")
        self._buttons = {
            action: Button(name=action, id=action or "next", compact=True)
            for action in [*HOTKEYS, NEXT]
        }
        for button in self._buttons.values():
            button.can_focus = False

    def body(self) -> Iterable[Widget]:
        game = Vertical(self.panels, self._prompt, Horizontal(*self._buttons.values(), id="bar"))
        side = Container(self.chooser, self.event_log, self._scoreboard, id="side")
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
        self._scoreboard.redraw(self.size.width // 4 - 1 if self.has_class("stacked") else None)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        typing = self.chooser.is_asking
        return {
            "press": not typing and any(each in self.legal for each in parameters),
            "resign": any(self.legal),
            "leave": NEXT in self.legal or not self.chooser.display,  # Or q is part of a move.
            "chooser_key": typing,
        }.get(action, True)

    def action_press(self, action: str) -> None:
        if action in self.legal or self.chooser.has(action):
            self._answer(action)

    def action_resign(self) -> None:
        if self._resigning:
            self._answer(None)
        else:
            self._resigning = True
            self._say("Ctrl-R again resigns.", self.palette.accent)

    def action_leave(self) -> None:
        self.app.exit()

    def action_help(self) -> None:
        sections = {"Rules": self._rules.text or ["This game does not describe its rules."]}
        keys = TYPING_KEYS if self.chooser.display else self._hotkeys
        general = self.explained(x for x in self.BINDINGS if isinstance(x, Binding) and x.tooltip)
        self.app.push_screen(TextScreen(sections, {**keys, **general}))

    def on_key(self, event: events.Key) -> None:
        """Textual runs a binding after any keys that came meanwhile, so a move is edited here."""
        if event.key != "ctrl+r" and self.legal:
            self._repeat_question()
        letter = event.character if event.is_printable else None
        if event.key == "escape" and self._sizing and not self.chooser.typed:
            self._answer(BACK)
        elif self.chooser.is_asking and self.chooser.take_key(event.key, letter):
            event.stop()
            event.prevent_default()
        elif letter and any(self.legal) and event.key not in self.active_bindings:
            self._refuse(letter)

    def on_button_pressed(self, event: Button.Pressed) -> None:
        self.action_press(event.button.name or NEXT)

    def on_picture_clicked(self, event: Picture.Clicked) -> None:
        if self.chooser.is_asking:
            self._repeat_question()
            self.chooser.take_click(event.target)

    def action_chooser_key(self, key: str) -> None:
        """Stand for a key in the footer. The key itself comes through ``on_key``."""
        self.chooser.take_key(key, None)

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
                action = await self._ask_turn(item)
                await self._person.answer(item, action)
                if action is None:
                    self._tell("You resign")
                else:
                    moves = [(item.seat, action)]
                continue
            if before and not moves:
                await asyncio.sleep(shown + PACE_SECONDS - time.monotonic())
            self.scene = scene = replace(self._scene(item), moves=moves)
            for line in self._rules.tell(before, scene):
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
        if lead and not win_loss:
            words += f" {amount(abs(lead))} {self._painter.payoff_unit}".rstrip()
        self._tell(words, "bold")
        self.update()

    def _scene(self, item: Event | Turn) -> Scene:
        """Seats rotate from game to game, so one's own tells who sits where."""
        entrants = [(seat - item.seat) % len(self._names) for seat in range(len(self._names))]
        names = [self._names[entrant] for entrant in entrants]
        payoffs = item.payoffs if isinstance(item, Event) else None
        return Scene(
            names, entrants, {item.seat: item.view}, payoffs=payoffs or (), person=item.seat
        )

    async def _ask_turn(self, turn: Turn) -> str | None:
        """Ask for an action, and then for its amount if there is a choice of them."""
        while (action := await self._ask(turn.legal, "Your turn.")) in turn.ranges:
            assert action and self.scene
            least, most = turn.ranges[action]
            if least == most:
                return f"{action} {least}"
            sizing = self._painter.sizing(action, least, most, self.scene)
            if (sized := await self._ask_amount(AmountOffers(action, least, most, sizing))) != BACK:
                return sized
        return action

    async def _ask_amount(self, offers: AmountOffers) -> str | None:
        was_shown, self.chooser.display = self.chooser.display, True
        self.legal, self._sizing = [BACK], True
        self.chooser.offer(offers)
        self.chooser.action_cursor_down()  # Enter alone plays the least.
        answer = await self._await_answer(offers.prompt)
        self.chooser.display, self._sizing = was_shown, False
        return answer

    async def _ask(self, legal: Sequence[str], prompt: str, leave: str = "") -> str | None:
        assert self.scene
        self.legal, painter = legal, self._painter
        if set(legal) <= self._buttons.keys():
            self._hotkeys |= {
                HOTKEYS[each].replace(",", " "): each.capitalize() for each in legal if each
            }
            for action in legal:
                label = painter.label(action, self.scene) if action else leave or "Next game"
                self._buttons[action].label, self._buttons[action].display = plain(label), True
        else:
            prompt = "Your turn: type a move, or click one."
            self.chooser.display = True
            offers = {x: Offer(painter.label(x, self.scene), painter.spelling(x)) for x in legal}
            self.chooser.offer(lambda typed: offers)
        return await self._await_answer(prompt)

    async def _await_answer(self, prompt: str) -> str | None:
        self._question = prompt
        self._repeat_question()
        self.refresh_bindings()
        self._draw()
        return await self._answers.get()

    def _answer(self, action: str | None) -> None:
        self._wait()
        self._answers.put_nowait(action)

    def _repeat_question(self) -> None:
        self._resigning = False
        self._say(self._question)

    def _refuse(self, typed: str, advice: str = "") -> None:
        if self._sizing and not advice:
            advice = self._question  # It gives the range.
        self._say(f"Not legal: {clipped(typed, 12)}. {advice}".strip(), self.palette.bad)

    def _say(self, prompt: str, colour: str = "") -> None:
        self._prompt.show(Text(prompt, f"bold {colour}"))

    def _wait(self) -> None:
        self.legal = ()
        self.chooser.offer(lambda typed: {})
        for button in self._buttons.values():
            button.display = False
        self._prompt.show(Text("Waiting for the others…", self.palette.muted))
        self.refresh_bindings()

    @on(ActionChooser.Narrowed)
    @on(ActionChooser.OptionHighlighted)
    def _draw(self) -> None:
        if self.scene:
            chooser = self.chooser
            scene = replace(
                self.scene, offers=chooser.offers, picked=chooser.typed, pointed=chooser.pointed
            )
            self.panels.show(self._painter, [Panel(scene)])

    def _tell(self, line: str, style: str = "") -> None:
        self.event_log.write(plain(line, style))
