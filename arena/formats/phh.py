"""Poker Hand History files: TOML, with one hand, or with a numbered table for each."""

import math
import re
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import Any, TextIO

import msgspec

from arena.files.reading import content_lines
from arena.files.toml import parse_toml, toml_value
from arena.formats.base import Format, Reader, Writer
from arena.formats.collector import GameCollector, MissingRule, Unreadable, replayed_payoffs
from arena.formats.hands import UNKNOWN, HandBuilder, poker_rules, read_cards
from arena.games.poker.betting import CALL, FOLD, RAISE, Betting
from arena.games.poker.rules import Poker, split_pot
from protocol.errors import ArenaError
from protocol.records import GameRecord, GameSpec, Run, SetRecord

VARIANTS = {"holdem": "FT", "omaha8": "FO/8"}
VERBS = {"f": FOLD, "cc": CALL, "cbr": RAISE}
TABLE = r"""\[[ \t]*([\w-]+|"[^"\n]*"|'[^'\n]*')[ \t]*\]"""
TITLE = re.compile(rf"^[ \t]*{TABLE}[ \t]*(#.*)?$", re.MULTILINE)
TABLE_OR_KEY = re.compile(rf"""{TABLE}|[\w"'-]+\s*=""")
STACK = 100
"""In small bets: far more than a hand can cost."""


class PhhWriter(Writer):
    def __init__(self, run: Run, file: TextIO) -> None:
        super().__init__(run, file)
        name = run.summary["game"]
        self._game = poker_rules(name, "PHH", VARIANTS, "acpc for leduc and kuhn")
        self._variant = VARIANTS[name]
        # So many chips to the small bet that half of any pot splits exactly among any winners.
        self._chips = math.lcm(100, 4 * math.lcm(*range(1, len(self.names) + 1)))
        self._hands = 0

    def write(self, record: SetRecord) -> None:
        chips, seats = self._chips, len(self.names)
        for leg in record.legs:
            self._hands += 1
            fields = {
                "variant": self._variant,
                "ante_trimming_status": True,
                "antes": [0] * seats,
                "blinds_or_straddles": [chips // 2, chips] + [0] * (seats - 2),
                "small_bet": chips,
                "big_bet": 2 * chips,
                "starting_stacks": [STACK * chips] * seats,
                "actions": self._actions(leg),
                "hand": self._hands,
                "players": [self.names[entrant] for entrant in leg.seats],
                "finishing_stacks": [round((STACK + paid) * chips) for paid in leg.payoffs],
                "_set": record.number,
            }
            lines = "".join(f"{key} = {toml_value(value)}\n" for key, value in fields.items())
            self.file.write(f"[{self._hands}]\n{lines}\n")

    def _actions(self, leg: GameRecord) -> list[str]:
        holes, sizes = ["".join(hole) for hole in leg.deal["hole"]], self._game.board_sizes
        lines = [f"d dh p{seat + 1} {hole}" for seat, hole in enumerate(holes)]
        betting = Betting(self._game.stakes, len(holes))
        floor, first_to_show = 0.0, 0
        for action in leg.actions:
            seat, round_ = betting.actor, betting.round
            betting.bet(action)
            if action == RAISE:
                lines.append(f"p{seat + 1} cbr {round((betting.level - floor) * self._chips)}")
                first_to_show = seat
            else:
                lines.append(f"p{seat + 1} {'cc' if action == CALL else 'f'}")
            if betting.round > round_:
                cards = leg.deal["board"][sizes[round_] : sizes[betting.round]]
                lines.append(f"d db {''.join(cards)}")
                floor, first_to_show = betting.level, 0
        if betting.active > 1:
            order = [*range(first_to_show, len(holes)), *range(first_to_show)]
            lines += [f"p{seat + 1} sm {holes[seat]}" for seat in order if not betting.folded[seat]]
        return lines


class PhhHand(msgspec.Struct):
    """What we use of a fixed-limit hand."""

    antes: list[float]
    blinds_or_straddles: list[float]
    small_bet: float
    big_bet: float
    starting_stacks: list[float]
    actions: list[str]
    players: list[str] = []
    finishing_stacks: list[float] = []
    set: int | None = msgspec.field(default=None, name="_set")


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
        raise MissingRule(f"the variant {variant[:20]!r} (it has {' and '.join(known)})")
    try:
        fields = msgspec.convert(table, PhhHand)
    except msgspec.ValidationError as error:
        raise Unreadable(f"{error}.") from None
    seats = len(fields.starting_stacks)
    for key in ("antes", "blinds_or_straddles", "players", "finishing_stacks"):
        if len(getattr(fields, key)) not in (0, seats):
            raise Unreadable(f"{key} must have an entry for each of the {seats} starting_stacks.")
    game = games.rules(GameSpec(name))
    assert isinstance(game, Poker)
    hand = HandReader(game, fields)
    for line in fields.actions:
        hand.read(line)
    record = hand.finish()
    record.payoffs = replayed_payoffs(game, record)
    _check_stacks(fields, record.payoffs, hand.betting.spent)
    names = [name.strip() for name in fields.players] or [f"p{n + 1}" for n in range(seats)]
    games.keep(index if fields.set is None else fields.set, names, record)


class HandReader:
    """Follows one hand's actions."""

    def __init__(self, game: Poker, fields: PhhHand) -> None:
        self._unit = unit = fields.small_bet
        seats = len(fields.starting_stacks)
        self._builder = HandBuilder(game, seats)
        if not 0 < unit < math.inf:
            raise Unreadable("small_bet must be above zero.")
        if any(fields.antes):
            raise MissingRule("antes")
        if fields.blinds_or_straddles != [unit / 2, unit] + [0] * (seats - 2):
            raise MissingRule("a straddle, or blinds other than half a small bet and a whole one")
        if fields.big_bet != 2 * unit:
            raise MissingRule("a big bet other than twice the small")
        self.betting = self._builder.betting
        self._game = game
        self._stacks = [stack / unit for stack in fields.starting_stacks]
        self._holes = [[UNKNOWN] * game.hole_size for _ in range(seats)]
        self._board: list[str] = []
        self._mucked: set[int] = set()
        self._floor = 0.0
        self._check_all_in()

    def read(self, line: str) -> None:
        match line.partition("#")[0].lower().split():
            case []:
                pass
            case ["d", "dh", player, cards]:
                self._holes[self._seat(player)] = read_cards(cards)
            case ["d", "db", cards]:
                self._board += read_cards(cards)
                self._floor = self.betting.level
            case [player, "sm"]:
                self._mucked.add(self._seat(player))
            case [player, "sm", cards]:
                self._show(self._seat(player), [] if cards == "-" else read_cards(cards))
            case [player, verb, *amount] if verb in VERBS and len(amount) == (verb == "cbr"):
                self._bet(line, self._seat(player), VERBS[verb], "".join(amount))
            case _:
                raise Unreadable(f"{line!r} is not an action.")

    def finish(self) -> GameRecord:
        record = self._builder.finish(self._holes, self._board)
        live = [seat for seat, out in enumerate(self.betting.folded) if not out]
        if len(live) > 1 and self._mucked:
            shares = split_pot(self._game.values([self._holes[s] for s in live], self._board))
            if any(seat in self._mucked and any(won) for seat, won in zip(live, shares)):
                raise MissingRule("mucking a winning hand")
        return record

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
        betting = self.betting
        if 0 <= betting.actor != seat:
            raise ArenaError(f"{line!r} is out of turn: p{betting.actor + 1} is to act.")
        if len(self._board) != (due := self._game.board_sizes[betting.round]):
            raise ArenaError(f"{line!r} needs {due} board cards, not {len(self._board)}.")
        self._builder.act(action)
        self._check_all_in()
        total = (betting.level - self._floor) * self._unit
        if action == RAISE and not (
            re.fullmatch(r"[0-9]+(\.[0-9]*)?", amount) and math.isclose(float(amount), total)
        ):
            if any(s < betting.level and not out for s, out in zip(self._stacks, betting.folded)):
                raise MissingRule("an all-in")
            raise ArenaError(f"{line!r} is not a fixed-limit bet: that would be {total:.12g}.")

    def _check_all_in(self) -> None:
        """A last chip matters, unless it goes in with the hand's last action."""
        slack = 1e-9 if self.betting.actor < 0 else -1e-9
        if any(spent > stack + slack for spent, stack in zip(self.betting.spent, self._stacks)):
            raise MissingRule("an all-in")


def _check_stacks(fields: PhhHand, payoffs: list[float], spent: list[float]) -> None:
    """Refuse finishing stacks, if the hand gives them, that differ from what the rules pay."""
    stacks = zip(fields.starting_stacks, fields.finishing_stacks)
    won = [(end - start) / fields.small_bet for start, end in stacks]
    if not won or not all(map(math.isfinite, won)):
        return
    # Real chips do not split without end, so a shared pot may be off by the odd one.
    shared = sum(paid > -put for paid, put in zip(payoffs, spent)) > 1
    if sum(won) < -1e-6 and all(got < paid + 1e-6 for got, paid in zip(won, payoffs)):
        raise MissingRule("a rake")
    seat = max(range(len(won)), key=lambda seat: abs(won[seat] - payoffs[seat]))
    if abs(won[seat] - payoffs[seat]) > (0.5 if shared else 1e-6) or abs(sum(won)) > 1e-6:
        raise ArenaError(
            f"finishing_stacks give p{seat + 1} {won[seat] * fields.small_bet:+.12g}, "
            f"but the rules give {payoffs[seat] * fields.small_bet:+.12g}."
        )


FORMAT = Format(PhhWriter, Reader("a PHH file", TABLE_OR_KEY, read_phh))
