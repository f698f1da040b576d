"""Reading PGN, whether engines or people played it.

The rules take far longer than the syntax. So games are only put in a temporary database as the
file is read, and the rules are applied to a set when it is wanted.
"""

import sqlite3
import weakref
from collections.abc import Hashable, Iterable
from itertools import groupby, islice, takewhile
from typing import TYPE_CHECKING

from msgspec import msgpack

from arena.formats.collector import FileGames, GameCollector, MissingRule, Unfinished, Unreadable
from arena.formats.pgn_comments import BOOK, TERMINATIONS, read_note
from arena.games.chess.pgn import RESULTS, PgnGame, split_games
from protocol.errors import ArenaError, printable
from protocol.records import Forfeit, GameRecord, GameSpec, Ruling, SetRecord

if TYPE_CHECKING:
    from arena.games.chess.state import ChessState

APART = 500
"""Games are written as they end, so the legs of a set may lie this many sets apart."""
AT_ONCE = 20


class PgnGames(FileGames):
    """Games of one round, opening and pair of players make a set."""

    def __init__(self, lines: Iterable[tuple[int, str]], collector: GameCollector) -> None:
        super().__init__(collector, is_whole=False)
        self._unread = split_games(lines)
        self._open_sets: dict[Hashable, int] = {}
        self._begun, self._chess960 = 0, False
        self._games = sqlite3.connect("", check_same_thread=False)
        weakref.finalize(self, self._games.close)
        self._games.execute("CREATE TABLE games (number, white, black, payoff, text)")
        self._games.execute("CREATE INDEX by_set ON games (number)")
        while not (self.count or self.is_whole):
            self.read_on()

    @property
    def count(self) -> int:
        return self._begun - len(self._open_sets)

    def read_on(self) -> None:
        some = list(islice(self._unread, AT_ONCE))
        for game in some:
            with self.collector.at(f"line {game.line}"):
                self._keep(game)
        if len(some) < AT_ONCE:
            self.is_whole = True
            self._open_sets.clear()

    def place_of(self, number: int) -> int:
        return min(number, self.count)

    def results(self, first: int, last: int) -> list[SetRecord]:
        query = "SELECT number, white, black, payoff FROM games WHERE number >= ? AND number < ?"
        rows = self._games.execute(f"{query} ORDER BY number", (first, min(last, self.count)))
        return [
            SetRecord(number, [GameRecord(x[1:3], {}, [], [x[3], 1 - x[3]]) for x in legs])
            for number, legs in groupby(rows, lambda row: row[0])
        ]

    def checked(self, place: int) -> SetRecord:
        legs, query = [], "SELECT white, black, text FROM games WHERE number = ?"
        for white, black, text in self._games.execute(query, (place,)):
            game = msgpack.decode(text, type=PgnGame)
            with self.collector.at(f"line {game.line}"):
                legs.append(_record(game, (white, black), self._chess960))
        return SetRecord(place, legs)

    def _keep(self, game: PgnGame) -> None:
        if (chess960 := game.is_chess960) is None:
            raise MissingRule(f"the variant {printable(game.tags['variant'], 40)}")
        if self._begun and chess960 != self._chess960:
            raise MissingRule("a change between chess and Chess960")
        if game.fault:
            raise Unreadable(game.fault)
        payoff = _payoff(game)
        if not self._begun:
            self.collector.rules(GameSpec("chess", {"chess960": True} if chess960 else {}))
        tags, self._chess960 = game.tags, chess960
        seats = self.collector.seats([tags.get(x.lower()) or x for x in ("White", "Black")])
        opening = tags.get("fen"), *game.moves[: _booked(game)]
        shared = tags.get("event"), tags.get("round"), opening, frozenset(seats)
        key = shared if tags.get("round", "").isdigit() else self._begun
        number = self._open_sets.setdefault(key, self._begun)
        self._begun += number == self._begun
        if len(self._open_sets) > APART:
            del self._open_sets[next(iter(self._open_sets))]
        row = number, *seats, payoff, msgpack.encode(game)
        self._games.execute("INSERT INTO games VALUES (?, ?, ?, ?, ?)", row)


def _payoff(game: PgnGame) -> float:
    """Return White's. The tag and the marker after the moves must agree, if both have one."""
    given = {RESULTS.get(each or "") for each in (game.result, game.tags.get("result"))}
    if len(payoffs := [each for each in given if each is not None]) > 1:
        raise Unreadable(f"its Result is {game.tags['result']}, but it ends in {game.result}.")
    if not payoffs or game.result == "*":
        raise Unfinished
    return payoffs[0]


def _booked(game: PgnGame) -> int:
    places = range(len(game.moves) + 1)
    return next(at for at in places if not game.comments.get(at, "").startswith(BOOK))


def _record(game: PgnGame, seats: tuple[int, int], chess960: bool) -> GameRecord:
    from chess import STARTING_FEN

    from arena.games.chess.notation import play_moves, read_position
    from arena.games.chess.state import ChessState

    white, line = _payoff(game), game.moves
    fen = read_position(game.tags.get("fen", STARTING_FEN), chess960=chess960)
    # People may play on where engines' games are drawn at once.
    for play_on in (False, True):
        state = ChessState(fen, chess960=chess960, play_on=play_on)
        play_moves(state, takewhile(lambda _: state.to_act, line))  # noqa: B023
        if len(state.actions) == len(line) and (state.to_act or state.payoffs[0] == white):
            break
    opening = state.actions[: _booked(game)]
    deal = {"fen": fen, "opening": opening} | ({"play_on": True} if play_on else {})
    notes = {at: note for at, comment in game.comments.items() if (note := read_note(comment))}
    record = GameRecord(seats, deal, state.actions, [white, 1 - white], info=notes or None)
    if len(state.actions) < len(line):
        move = printable(line[len(state.actions)], 20)
        raise ArenaError(f"{move!r} comes after the game's {state.ending}.")
    _explain_result(record, state, game.tags.get("termination", "").lower())
    return record


def _explain_result(record: GameRecord, state: "ChessState", termination: str) -> None:
    """Add the forfeit or ruling that gives the record its result, unless the board does."""
    loser = record.payoffs.index(0) if 0 in record.payoffs else None
    reason = next((key for key, tag in TERMINATIONS.items() if tag == termination), None)
    if reason and loser is not None:
        if record.actions and loser == int(state.board.turn) and reason == "late":
            record.actions.pop()  # fastchess writes down the move that came too late.
        elif state.to_act != (loser,):
            reason = None
        if reason:
            record.forfeits = [Forfeit(loser, len(record.actions), reason, termination)]
            return
    if state.to_act:
        ordinary = "agreement" if loser is None else "resignation"
        named = termination not in ("", "?", "normal")
        record.ruling = Ruling(printable(termination, 60) if named else ordinary, loser)
    elif state.payoffs != record.payoffs:
        raise ArenaError(f"its result does not fit the {state.ending} on the board.")
