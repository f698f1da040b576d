"""Reading the ACPC dealer's logs, and checking them against the rules."""

import math
import re
from bisect import bisect
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from arena.files.reading import content_lines
from arena.formats.acpc_notation import CHIPS, LOW_DECK
from arena.formats.collector import (
    GameCollector,
    LeftOut,
    MissingRule,
    Unreadable,
    replayed_payoffs,
)
from arena.formats.hands import UNKNOWN, HandBuilder, read_cards
from arena.games.poker.betting import actions_in
from arena.games.poker.rules import Poker
from arena.games.poker.variants import USUAL_STACK
from protocol.errors import ArenaError
from protocol.records import GameRecord, GameSpec

TOLERANCE = 1e-4
"""The dealer prints six decimals."""
HEADER = re.compile(r"#\s*name/game/hands/seed\s+\S+\s+(\S+)", re.I)
LEGS = re.compile(r"#\s*hands in a set:\s*([1-9][0-9]?)\s*$", re.I | re.M)
"""Our own comment, since the format has no sets."""
STACK = re.compile(r"#\s*stack in big blinds:\s*(\S+)", re.I)
"""Ours too, since the dealer keeps the stacks in its game file."""
BETS = re.compile(r"(r[0-9]{0,9}|[fc/])*")
EARLY_ALL_IN = re.compile(r"r([0-9]{1,9})[cf]+/+$")
NO_LIMIT_BLIND = 50


class LoggedHand(NamedTuple):
    """A ``STATE`` line, whose betting and cards are in lower case and have no spaces."""

    line: int
    bets: str
    cards: str
    values: str
    names: str


@dataclass
class Log:
    """The lines of one match. A file may hold several, one after another."""

    rules: str = ""
    """The name of the dealer's game file, if a header gives it."""
    stack: str = ""
    hands: list[LoggedHand] = field(default_factory=list)
    unreadable: list[int] = field(default_factory=list)
    score: tuple[int, str, str] | None = None

    def is_no_limit(self) -> bool:
        """Tell it by the header, by a raise with a size, or with no raise by the blinds."""
        bets = "".join(hand.bets for hand in self.hands)
        if re.search("no[-_]?limit", self.rules) or re.search("r[0-9]", bets):
            return True
        if ".limit" in self.rules or "r" in bets:
            return False
        won = re.findall(r"(?<![.\d])[1-9]\d{0,8}", "|".join(hand.values for hand in self.hands))
        return bool(won) and min(map(int, won)) >= NO_LIMIT_BLIND


def read_acpc(text: str, games: GameCollector) -> None:
    """Collect the hands of each log in a file, and check its totals."""
    logs = list(_split_logs(text))
    name = _name_game(logs)
    legs = int(found[1]) if (found := LEGS.search(text)) else 1
    before = 0
    for log in logs:
        _read_log(log, _game_of(log, name, games.given), legs, before, games)
        before += len(log.hands) + len(log.unreadable)


def _split_logs(text: str) -> Iterator[Log]:
    log = Log()
    for number, line in content_lines(text, comments=";"):
        if header := HEADER.match(line):
            yield log
            log = Log(header[1].lower())
        elif stack := STACK.match(line):
            log.stack = stack[1]
        elif line[0] != "#":
            kind, *fields = (each.strip() for each in line.split(":"))
            if kind.upper() == "STATE" and len(fields) == 5:
                bets, cards = (each.lower().replace(" ", "") for each in fields[1:3])
                log.hands.append(LoggedHand(number, bets, cards, *fields[3:]))
            elif kind.upper() == "SCORE" and len(fields) == 2:
                log.score = number, fields[0], fields[1]
                yield log
                log = Log(log.rules, log.stack)
            else:
                log.unreadable.append(number)
    yield log


def _name_game(logs: list[Log]) -> str:
    """A log need not name its game, but most of its cards and its betting tell."""
    hands = [hand for log in logs for hand in log.hands]
    if 2 * sum(len(re.split(r"[|/]", hand.cards)[0]) > 2 for hand in hands) > len(hands):
        return "holdem"
    # Kuhn has no second round, no second suit and no second raise.
    signs = (re.search(r"[/hd]|rr", f"{hand.bets}:{hand.cards}") for hand in hands)
    return "leduc" if any("leduc" in log.rules for log in logs) or any(signs) else "kuhn"


def _game_of(log: Log, name: str, given: GameSpec | None) -> GameSpec | None:
    """Return a log's game with its stacks, or None for no-limit with a short deck."""
    if log.is_no_limit():
        if name != "holdem":
            return None
        name = "nlhe"
    if given and given.name == name and given.options:
        return given
    stack = log.stack or _all_in_stack(log)
    return GameSpec(name, {"stack": stack} if stack and name in ("holdem", "nlhe") else {})


def _all_in_stack(log: Log) -> str:
    """Return the stack that a called all-in shows, unless it is the usual one."""
    totals = [int(found[1]) for hand in log.hands if (found := EARLY_ALL_IN.search(hand.bets))]
    stack = max(totals, default=0) / CHIPS["nlhe"]
    return "" if stack in (0, USUAL_STACK) else f"{stack:g}"


def _read_log(
    log: Log, spec: GameSpec | None, legs: int, before: int, games: GameCollector
) -> None:
    paid: list[list[tuple[str, float]]] = []
    for line in log.unreadable:
        with games.at(f"line {line}"):
            raise Unreadable("expected STATE:hand:betting:cards:payoffs:names.")
    for index, hand in enumerate(log.hands):
        with games.at(f"line {hand.line}"):
            paid.append(values := _read_values(hand.values, hand.names))
            if spec is None:
                raise MissingRule("no-limit betting with one private card")
            place = before + index + bisect(log.unreadable, hand.line)
            with _doubting_stacks(spec):
                record = _read_hand(spec, hand, values, games)
            games.keep(place // legs, [player for player, _ in values], record)
    if log.score and len(paid) == len(log.hands) and not log.unreadable:
        line, scores, names = log.score
        with games.at(f"line {line}"):
            _check_score(_read_values(scores, names), _by_player(chain(*paid)), len(paid))


@contextmanager
def _doubting_stacks(spec: GameSpec) -> Iterator[None]:
    """A no-limit hand that breaks the rules may only have had other stacks than we took."""
    try:
        yield
    except ArenaError as error:
        if spec.name != "nlhe" or isinstance(error, LeftOut):
            raise
        raise ArenaError(
            f"{error} If the stacks were not {spec.options.get('stack', USUAL_STACK)} big blinds, "
            "give them as in --game nlhe:stack=50/100."
        ) from None


def _read_values(values: str, names: str) -> list[tuple[str, float]]:
    try:
        numbers = [float(value) for value in values.split("|")]
    except ValueError:
        numbers = [math.nan]
    players = [name.strip() for name in names.split("|")]
    if len(numbers) != len(players) or not all(map(math.isfinite, numbers)):
        raise Unreadable(f"{values!r} must be a number for each of {names!r}.")
    return list(zip(players, numbers))


def _read_hand(
    spec: GameSpec, logged: LoggedHand, values: list[tuple[str, float]], games: GameCollector
) -> GameRecord:
    name, bets = spec.name, logged.bets
    if not BETS.fullmatch(bets):
        raise Unreadable(f"the betting {bets!r} must be made of f, c, r or r250, and /.")
    game = games.rules(spec)
    assert isinstance(game, Poker)
    hand = HandBuilder(game, len(values), game.stakes)
    for action in actions_in(bets):
        hand.act(action)
    if hand.betting.text.rstrip("/") != bets.rstrip("/"):
        raise ArenaError(f"the rounds of {bets!r} do not fit: they would be {hand.betting.text!r}.")
    holes, *streets = _in_our_deck(name, logged.cards).split("/")
    record = hand.finish(
        [read_cards(hole) or [UNKNOWN] * game.hole_size for hole in holes.split("|")],
        read_cards("".join(streets)),
    )
    record.payoffs = replayed_payoffs(game, record)
    for (player, value), payoff in zip(values, record.payoffs):
        due = payoff * CHIPS[name]
        if abs(value - due) > TOLERANCE:
            raise ArenaError(f"it gives {player} {value:g}, but the rules of {name} give {due:g}.")
    return record


def _in_our_deck(name: str, cards: str) -> str:
    if not cards.strip("234cd|/"):
        for ours, theirs in LOW_DECK.get(name, {}).items():
            cards = cards.replace(theirs, ours)
    return cards


def _check_score(score: list[tuple[str, float]], totals: dict[str, float], hands: int) -> None:
    for player, stated in _by_player(score).items():
        if abs(stated - totals.get(player, 0.0)) > TOLERANCE * (1 + hands / 100):
            raise ArenaError(
                f"the SCORE of {player} is {stated:.10g}, but its hands add up to "
                f"{totals.get(player, 0.0):.10g}. If hands were cut on purpose, delete this line."
            )


def _by_player(values: Iterable[tuple[str, float]]) -> dict[str, float]:
    sums: dict[str, float] = {}
    for player, value in values:
        sums[player] = sums.get(player, 0.0) + value
    return sums
