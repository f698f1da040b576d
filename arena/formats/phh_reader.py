"""Reading PHH files, and checking them against the rules."""

import math
import re
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import Any

import msgspec

from arena.files.reading import content_lines
from arena.files.toml import parse_toml
from arena.formats.collector import GameCollector, MissingRule, Unreadable, replayed_payoffs
from arena.formats.hands import UNKNOWN, HandBuilder, read_cards
from arena.formats.phh_fields import CENTS, PhhHand, in_chips, read_stakes
from arena.games.poker.betting import CALL, FOLD, RAISE
from arena.games.poker.rules import Poker, winnings
from protocol.errors import ArenaError
from protocol.records import GameRecord, GameSpec

VARIANTS = {"holdem": "FT", "nlhe": "NT", "omaha8": "FO/8"}
VERBS = {"f": FOLD, "cc": CALL, "cbr": RAISE}
TABLE = r"""\[[ \t]*([\w-]+|"[^"\n]*"|'[^'\n]*')[ \t]*\]"""
TITLE = re.compile(rf"^[ \t]*{TABLE}[ \t]*(#.*)?$", re.MULTILINE)
TABLE_OR_KEY = re.compile(rf"""{TABLE}|[\w"'-]+\s*=""")
AMOUNT = re.compile(r"[0-9]{1,15}(\.[0-9]*)?")


def read_phh(text: str, games: GameCollector) -> None:
    """Collect a file's hands. Each is a set of its own, unless our ``_set`` says otherwise."""
    for index, (line, title, source) in enumerate(_split_hands(text)):
        with games.at(f"line {line}, hand {title}"):
            try:
                table = parse_toml(source, "TOML", first_line=line)
            except ArenaError as error:
                raise Unreadable(str(error).removeprefix("TOML, ")) from None
            _read_hand({key.lower(): value for key, value in table.items()}, index, games)


def _split_hands(text: str) -> Iterator[tuple[int, str, str]]:
    """Yield each hand's first line, title and fields, so that one bad hand costs no other."""
    first = TITLE.search(text)
    if not first or any(content_lines(text[: first.start()])):
        yield 1, "1", text
        return
    line = text.count("\n", 0, first.start()) + 1
    for title, following in pairwise(chain(TITLE.finditer(text), [None])):
        assert title
        source = text[title.end() : following.start() if following else None]
        yield line, title[1].strip("\"'"), source
        line += source.count("\n")


def _read_hand(table: dict[str, Any], index: int, games: GameCollector) -> None:
    if not isinstance(variant := table.get("variant"), str):
        raise Unreadable("it names no variant, such as variant = 'FT'.")
    known = {code: name for name, code in VARIANTS.items()}
    if (name := known.get(variant.strip().upper())) is None:
        raise MissingRule(f"the variant {variant[:20]!r} (it has {', '.join(known)})")
    try:
        fields = msgspec.convert(table, PhhHand)
    except msgspec.ValidationError as error:
        raise Unreadable(f"{error}.") from None
    fields.check()
    game = games.rules(GameSpec(name))
    assert isinstance(game, Poker)
    hand = HandReader(game, fields)
    for line in fields.actions:
        hand.read(line)
    record = hand.finish()
    seats = range(len(record.seats))
    names = [name.strip() for name in fields.players] or [f"p{seat + 1}" for seat in seats]
    games.keep(index if fields.set is None else fields.set, names, record)


class HandReader:
    """Follows one hand's actions."""

    def __init__(self, game: Poker, fields: PhhHand) -> None:
        if (seats := len(fields.starting_stacks)) not in game.players:
            raise MissingRule(f"a table of {seats}")
        stakes, self._scale = read_stakes(fields, game.stakes)
        self._builder = HandBuilder(game, seats, stakes)
        self._betting = self._builder.betting
        self._game, self._fields = game, fields
        self._holes = [[UNKNOWN] * game.hole_size for _ in range(seats)]
        self._board: list[str] = []
        self._mucked: set[int] = set()
        self._floor: float = 0

    def read(self, line: str) -> None:
        match line.partition("#")[0].lower().split():
            case []:
                pass
            case ["d", "dh", player, cards]:
                self._holes[self._seat(player)] = read_cards(cards)
            case ["d", "db", cards]:
                self._check_for_lone_seat()
                self._board += read_cards(cards)
                self._floor = self._betting.level
            case [player, "sm"]:
                self._mucked.add(self._seat(player))
            case [player, "sm", cards]:
                self._show(self._seat(player), [] if cards == "-" else read_cards(cards))
            case [player, verb, *amount] if verb in VERBS and len(amount) == (verb == "cbr"):
                self._bet(line, self._seat(player), VERBS[verb], "".join(amount))
            case _:
                raise Unreadable(f"{line!r} is not an action.")

    def finish(self) -> GameRecord:
        """Return the game, with the payoffs that the rules give."""
        self._check_for_lone_seat()
        if len(self._board) > self._game.board_sizes[-1] and self._betting.able < 2:
            raise MissingRule("a second board after an all-in")
        record = self._builder.finish(self._holes, self._board)
        won = winnings(self._game, self._betting.pots(), self._holes, self._board)
        winners = {seat for seat, parts in won.items() if any(parts)}
        contested = [pot for pot in self._betting.pots() if len(pot.seats) > 1]
        if contested and self._mucked:
            shown_down = winnings(self._game, contested, self._holes, self._board)
            if any(any(shown_down.get(seat, ())) for seat in self._mucked):
                raise MissingRule("mucking a winning hand")
        record.payoffs = replayed_payoffs(self._game, record)
        unit = self._betting.structure.unit / self._scale
        sharers = winners if len(winners) > 1 else set()
        _check_stacks(self._fields, record.payoffs, unit, sharers, len(contested))
        return record

    def _check_for_lone_seat(self) -> None:
        """A blind that covers all other stacks has no choice, so its check may be left out."""
        if (
            self._betting.actor >= 0
            and self._betting.choices() == (CALL,)
            and self._betting.able == 1
        ):
            self._builder.act(CALL)

    def _seat(self, player: str) -> int:
        if not re.fullmatch(r"p[1-9][0-9]?", player) or int(player[1:]) > len(self._holes):
            raise ArenaError(f"there is no player {player!r}. They are p1 to p{len(self._holes)}.")
        return int(player[1:]) - 1

    def _show(self, seat: int, cards: list[str]) -> None:
        known = [card for card in dict.fromkeys(self._holes[seat] + cards) if card != UNKNOWN]
        if (missing := self._game.hole_size - len(known)) < 0:
            raise ArenaError(f"p{seat + 1} shows other cards than it was dealt.")
        self._holes[seat] = known + [UNKNOWN] * missing

    def _bet(self, line: str, seat: int, action: str, amount: str) -> None:
        betting = self._betting
        if 0 <= betting.actor != seat:
            raise ArenaError(f"{line!r} is out of turn: p{betting.actor + 1} is to act.")
        if len(self._board) != (due := self._game.board_sizes[betting.round]):
            raise ArenaError(f"{line!r} needs {due} board cards, not {len(self._board)}.")
        if action == RAISE:
            self._raise(line, amount)
        else:
            self._builder.act(action)

    def _raise(self, line: str, amount: str) -> None:
        """PHH gives the seat's total for the round, and we for the hand."""
        betting = self._betting
        if not AMOUNT.fullmatch(amount):
            raise ArenaError(f"{line!r} does not end in a number of chips.")
        if betting.structure.no_limit:
            self._builder.act(f"{RAISE} {self._floor + in_chips(float(amount), self._scale)}")
            return
        self._builder.act(RAISE)
        if not math.isclose(float(amount), total := (betting.level - self._floor) / self._scale):
            raise ArenaError(f"{line!r} is not a fixed-limit bet: that would be {total:.12g}.")


def _check_stacks(
    fields: PhhHand, payoffs: list[float], unit: float, sharers: set[int], pots: int
) -> None:
    """Refuse finishing stacks, if the hand gives them, that differ from what the rules pay."""
    stacks = zip(fields.starting_stacks, fields.finishing_stacks)
    won = [(end - start) / unit for start, end in stacks]
    if not won or not all(map(math.isfinite, won)):
        return
    if sum(won) < -1e-6 and all(got < paid + 1e-6 for got, paid in zip(won, payoffs)):
        raise MissingRule("a rake")
    # Real chips do not split without end, and one winner may get all the odd ones of a pot.
    chip = 1 if all(stack.is_integer() for stack in fields.finishing_stacks) else 1 / CENTS
    odd = max(0.5, chip / unit) * (len(sharers) - 1) * pots
    off = [abs(won[seat] - paid) - odd * (seat in sharers) for seat, paid in enumerate(payoffs)]
    seat = off.index(max(off))
    if off[seat] > 1e-6 or abs(sum(won)) > 1e-6:
        raise ArenaError(
            f"finishing_stacks give p{seat + 1} {won[seat] * unit:+.12g}, "
            f"but the rules give {payoffs[seat] * unit:+.12g}."
        )
