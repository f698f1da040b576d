"""The poker table."""

from collections.abc import Sequence
from typing import NamedTuple

from arena.games.poker.betting import CALL, FOLD, Betting, actions_in
from arena.games.poker.rules import PARTS, Poker, winnings
from arena.reports.drawing.canvas import Canvas, Span, clipped
from arena.reports.painters import cards
from arena.reports.painters.base import Painter, Scene, Sizing
from arena.reports.painters.cards import CHALK, EMPTY, FADED, FELT, GOLD, HIDDEN, INK, SIZES, Size
from arena.reports.painters.hands import BRIEF, high_name, low_name
from arena.reports.words import amount

MIN_SEAT = 12
STACK_WIDTH = 7
TEXT_ROWS = 5
"""Two rows of names, two of bets or hands, and the pot."""
STREETS = {3: "Flop", 4: "Turn", 5: "River"}
POT_SHARES = {"½ pot": 0.5, "¾ pot": 0.75, "pot": 1.0, "2 pots": 2.0}


class Bet(NamedTuple):
    seat: int
    verb: str
    size: str
    round: int


class HandState:
    """All that a scene says about a hand."""

    def __init__(self, game: Poker, scene: Scene) -> None:
        view, seats = scene.view, range(len(scene.names))
        self.board: list[str] = view["board"]
        self.pot: float = view["pot"]
        self.betting = betting = Betting(game.stakes_of(view), len(seats))
        self.bets: list[Bet] = []
        self._before = [betting.structure.ante] * len(seats)
        for action in actions_in(view["betting"]):
            self.bets.append(self.describe(action))
            betting.bet(action)
            if betting.round > self.bets[-1].round:
                self._before = betting.spent[:]
        self.stacks: Sequence[float] = view.get("stacks", ())
        self.pots = [pot for pot in betting.pots() if len(pot.seats) > 1]
        """Without any bet that was not called."""
        shown = view.get("shown", ())
        self.holes: list[Sequence[str]] = [
            scene.views[seat]["hole"] if seat in scene.views else shown and shown[seat]
            for seat in seats
        ]
        """Empty where they cannot be seen."""
        self.shares: dict[int, tuple[float, float]] = {}
        """At a showdown, what each seat takes for high and for low."""
        if shown:
            self.pot = sum(pot.chips for pot in self.pots)
            for seat, (high, low) in winnings(game, self.pots, shown, self.board).items():
                self.shares[seat] = (high / PARTS, low / PARTS)

    @property
    def floor(self) -> float:
        """What it took to stay in until this round."""
        return max(self._before)

    def staked(self, seat: int) -> float:
        """Return what a seat has put in during this round."""
        return self.betting.spent[seat] - self._before[seat]

    def describe(self, action: str) -> Bet:
        """Return what an action by the next seat would be called."""
        betting, seat = self.betting, self.betting.actor
        owed, total = betting.to_call(seat), betting.spent[seat]
        if action == FOLD:
            verb, size = "fold", ""
        elif action == CALL:
            verb, size = ("call", amount(owed)) if owed else ("check", "")
            total += owed
        else:
            total, standing = betting.total_after(action), betting.level > self.floor
            verb, size = "raise" if standing else "bet", amount(total - self.floor)
            size = f"to {size}" if standing else size
        size += ", all in" * (total == betting.stacks[seat])
        return Bet(seat, verb, size, betting.round)


class PokerPainter(Painter):
    """Seats go clockwise from the bottom, where a person sits, or else seat 0."""

    def __init__(self, game: Poker) -> None:
        super().__init__(game)
        self._game = game
        self.payoff_unit = "bb" if game.stakes.no_limit else ""

    def min_width(self, players: int) -> int:
        seat = MIN_SEAT + STACK_WIDTH * bool(self._game.stakes.stacks)
        return max(36, (players + 1) // 2 * (seat + 2) + 6)

    def paint(self, canvas: Canvas, scene: Scene) -> None:
        hand, players = HandState(self._game, scene), len(scene.names)
        across = (players + 1) // 2
        size = self._card_size(canvas, across)
        room = max(size.span(self._game.hole_size), 26) + 3
        width = min(canvas.width, max(across * room + 6, size.span(5) + 8 * size.height + 8))
        spare = canvas.height - 3 * size.height - TEXT_ROWS
        rim, gap = int(spare >= 2), int(spare >= 4)
        height = 3 * size.height + TEXT_ROWS + 2 * rim + 2 * gap + (spare == 1)
        left, top = (canvas.width - width) // 2, max(0, (canvas.height - height) // 2)
        cards.draw_felt(canvas, left, top + 1, width, height - 2)

        first = next(iter(scene.views))
        order = [(first + step) % players for step in range(players)]
        # Clockwise on the screen: leftwards along the bottom, then rightwards along the top.
        near, far = order[: players - across][::-1], order[players - across :]
        bottom = top + height - 1
        for seats, rows in (
            (far, (top, top + 1 + rim, top + 1 + rim + size.height)),
            (near, (bottom, bottom - rim - size.height, bottom - rim - size.height - 1)),
        ):
            room = (width - 6) // len(seats)
            for place, seat in enumerate(seats):
                x = left + (width - room * len(seats)) // 2 + room * place + room // 2
                self._draw_seat(canvas, scene, hand, seat, x, rows, size, room - 1)

        y = top + 2 + rim + gap + size.height
        undealt = [EMPTY] * (self._game.board_sizes[-1] - len(hand.board))
        cards.draw_cards(canvas, canvas.width // 2, y, [*hand.board, *undealt], size)
        y += size.height if self._game.board_sizes[-1] else size.height // 2
        canvas.centre(y, *self._pot(hand), bold=True)

    def tell(self, before: Scene | None, scene: Scene) -> list[str]:
        hand = HandState(self._game, scene)
        if before is None:
            own = [seat for seat in scene.views if len(scene.views) == 1]
            return [scene.says(seat, "hold", cards.spoken(hand.holes[seat])) for seat in own]
        earlier = HandState(self._game, before)
        lines = [scene.says(*bet[:3]) for bet in hand.bets[len(earlier.bets) :]]
        if dealt := hand.board[len(earlier.board) :]:
            street = (
                STREETS.get(len(hand.board))
                if hand.betting.round == earlier.betting.round + 1
                else ""
            )
            lines.append(f"{street or 'Board'}: {cards.spoken(dealt)}")
        for seat in hand.shares:
            held = ", low ".join(filter(None, self._names(hand, seat)))
            lines.append(scene.says(seat, "show", f"{cards.spoken(hand.holes[seat])}: {held}"))
        split = any(low for _, low in hand.shares.values())
        for side, name in enumerate((" for high" * split, " for low")):
            takers = [(seat, won[side]) for seat, won in hand.shares.items() if won[side]]
            lines += [scene.says(seat, "take", amount(won) + name) for seat, won in takers]
        return lines

    def label(self, action: str, scene: Scene) -> str:
        hand = HandState(self._game, scene)
        bet = hand.describe(action)
        if len(set(hand.betting.ranges().get(action, ()))) > 1:
            return f"{bet.verb.capitalize()}…"
        return f"{bet.verb} {bet.size}".strip().capitalize()

    def sizing(self, action: str, least: int, most: int, scene: Scene) -> Sizing:
        """A person counts a bet within its round, as the table shows it."""
        hand = HandState(self._game, scene)
        level, pot = int(hand.betting.level), hand.pot + scene.view["to_call"]
        usual = {name: level + round(share * pot) for name, share in POT_SHARES.items()}
        verb = "Raise to" if level > hand.floor else "Bet"
        return Sizing(verb, {"least": least, **usual, "all in": most}, int(hand.floor))

    def _card_size(self, canvas: Canvas, across: int) -> Size:
        for size in SIZES:
            seats = across * (size.span(self._game.hole_size) + 3) + 6
            wide_enough = max(seats, size.span(self._game.board_sizes[-1]) + 10) <= canvas.width
            rim = 2 * (size.height > 2)
            if wide_enough and 3 * size.height + TEXT_ROWS + rim <= canvas.height:
                return size
        return SIZES[-1]

    def _draw_seat(
        self,
        canvas: Canvas,
        scene: Scene,
        hand: HandState,
        seat: int,
        x: int,
        rows: tuple[int, int, int],
        size: Size,
        room: int,
    ) -> None:
        name_row, card_row, note_row = rows
        has_button = self._game.stakes.blinds and seat == len(scene.names) - 1
        button: list[Span] = [(" ", ""), ("D", INK, CHALK)] if has_button else []
        stack = ""
        if hand.stacks and not scene.payoffs:
            stack = f" {amount(hand.stacks[seat])}" if hand.stacks[seat] else " all in"
        plate = self.nameplate(canvas, scene, seat, room - 2 * bool(has_button) - len(stack))
        canvas.centre(name_row, *plate, (stack, canvas.palette.muted), *button, x=x, bold=True)
        hole = hand.holes[seat] or [HIDDEN] * self._game.hole_size
        cards.draw_cards(canvas, x, card_row, hole, size, dim=hand.betting.folded[seat])
        canvas.centre(note_row, *self._note(hand, seat, room), x=x)

    def _note(self, hand: HandState, seat: int, room: int) -> list[Span]:
        """Return a seat's bet in this round, or at the showdown its hands, gilded if they won."""
        if hand.betting.folded[seat]:
            return [("folded", FADED)]
        high, low = self._names(hand, seat)
        if seat in hand.shares:
            if len(high + low) + bool(low) > room:
                high = high_name(self._game, hand.holes[seat], hand.board, BRIEF)
            roomy = len(high + low) + 13 <= room
            if low:
                high, low = (f" HI {high} ", f" LO {low} ") if roomy else (high, low)
            elif roomy:
                high = f" {high} "
            texts = clipped(high, room - len(low) - bool(low)), low
            looks = [(INK, GOLD) if won else (FADED, FELT) for won in hand.shares[seat]]
            return [(texts[0], *looks[0]), (" " * bool(low), ""), (texts[1], *looks[1])]
        bets = [bet for bet in hand.bets if (bet.seat, bet.round) == (seat, hand.betting.round)]
        spans: list[Span] = [(f"{bets[-1].verb} ", CHALK)] if bets else []
        if staked := hand.staked(seat):
            spans.append((f"● {amount(staked)} ", GOLD))
        held = f"{high}, {low}" if low else high
        if hand.board and sum(len(span[0]) for span in spans) + len(held) < room:
            spans.append((f" {held}", FADED))
        return spans

    def _names(self, hand: HandState, seat: int) -> tuple[str, str]:
        if not hand.holes[seat] or HIDDEN in hand.holes[seat]:
            return "", ""
        known = self._game, hand.holes[seat], hand.board
        return high_name(*known), low_name(*known)

    def _pot(self, hand: HandState) -> list[Span]:
        spans: list[Span] = [("Pot ", CHALK), (amount(hand.pot), GOLD)]
        if len(hand.pots) > 1 and 0 in hand.stacks:
            main, *sides = (amount(pot.chips) for pot in hand.pots)
            return [("Main ", CHALK), (main, GOLD), ("  side ", CHALK), (" + ".join(sides), GOLD)]
        highs, lows = ([won[side] for won in hand.shares.values() if won[side]] for side in (0, 1))
        for name, takes in (("high", highs), ("low", lows)) if lows else (("split", highs),):
            if len(takes) > 1:
                spans += [(f"  {name} ", CHALK), (f"{len(takes)}×{amount(takes[0])}", GOLD)]
            elif lows:
                spans += [(f"  {name} ", CHALK), (amount(takes[0]), GOLD)]
        return spans
