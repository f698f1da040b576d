"""PGN: games of chess, with the tags and comments that fastchess and cutechess write."""

import re
import textwrap
from datetime import datetime
from typing import TYPE_CHECKING, TextIO

from arena.conditions.clocks import clock_text
from arena.formats.base import Writer
from arena.formats.pgn_comments import BOOK, TERMINATIONS, write_note
from arena.games.chess.game import Chess
from arena.options import construct
from protocol.errors import ArenaError, printable
from protocol.records import GameRecord, Run, SetRecord

if TYPE_CHECKING:
    from arena.games.chess.state import ChessState

WIDTH = 80
SIDES = ("White", "Black")
RESULTS = {1.0: "1-0", 0.0: "0-1", 0.5: "1/2-1/2"}
DRAWS = {
    "stalemate": "stalemate",
    "repetition": "3-fold repetition",
    "fifty moves": "fifty moves rule",
    "insufficient material": "insufficient mating material",
}
FAILURES = {
    "illegal": "makes an illegal move",
    "late": "loses on time",
    "crash": "disconnects",
    "error": "fails",
}


class PgnWriter(Writer):
    """A round is a set. The opening's moves are marked ``{book}``."""

    joins_matches = True

    def __init__(self, run: Run, file: TextIO) -> None:
        super().__init__(run, file)
        if run.game is None or run.game.name != "chess":
            raise ArenaError(f"PGN holds chess, not {self.summary.game}. Use --format jsonl.")
        self._chess960 = construct(Chess, "chess", run.game.options).chess960

    def write(self, record: SetRecord) -> None:
        from arena.games.chess.state import ChessState

        for leg in record.legs:
            state = ChessState(leg.deal["fen"], chess960=self._chess960)
            words = [*_movetext(state, leg), RESULTS[leg.payoffs[0]]]
            for name, value in self._tags(record.number, leg).items():
                escaped = re.sub(r'(["\\])', r"\\\1", printable(str(value), 250))
                self.file.write(f'[{name} "{escaped}"]\n')
            self.file.write(f"\n{_wrapped(words)}\n\n")

    def _tags(self, number: int, leg: GameRecord) -> dict[str, object]:
        from chess import STARTING_FEN

        tags: dict[str, object] = {
            "Event": f"Match {self.run.id}",
            "Site": "?",
            "Date": f"{datetime.fromtimestamp(self.run.created):%Y.%m.%d}",
            "Round": number + 1,
            **{side: self.names[entrant] for side, entrant in zip(SIDES, leg.seats)},
            "Result": RESULTS[leg.payoffs[0]],
        }
        for side, entrant in zip(SIDES, leg.seats):
            if commit := self.summary.bots[entrant].commit:
                tags[f"{side}Commit"] = commit
        if leg.deal["fen"] != STARTING_FEN:
            tags |= {"SetUp": 1, "FEN": leg.deal["fen"]}
        if self._chess960:
            tags["Variant"] = "Chess960"
        ordinary = "adjudication" if leg.ruling else "normal"
        bots = [self.summary.bots[entrant] for entrant in leg.seats]
        clocks = [clock_text(bot.clock or self.run.clock) for bot in bots]
        for seat, (side, bot) in enumerate(zip(SIDES, bots)):
            own = {"Engine": bot.program, "Crashes": (leg.crashes or []).count(seat)}
            own["TimeControl"] = clocks[seat] if clocks[0] != clocks[1] else None
            tags |= {side + name: value for name, value in own.items() if value}
        return tags | {
            "PlyCount": len(leg.actions),
            "Termination": TERMINATIONS[leg.forfeits[0].reason] if leg.forfeits else ordinary,
            "TimeControl": clocks[0] if clocks[0] == clocks[1] else "?",
        }


def _movetext(state: "ChessState", leg: GameRecord) -> list[str]:
    """Play the game on the state, and return each move with its number and comment."""
    words, board = [], state.board
    for at, action in enumerate(leg.actions):
        number = f"{board.fullmove_number}{'.' if board.turn else '...'} "
        move = f"{number if board.turn or not at else ''}{board.san(board.parse_uci(action))}"
        state.push(action)
        booked = at < len(leg.deal["opening"])
        remarks = [BOOK if booked else write_note((leg.info or {}).get(at, {}))]
        if at == len(leg.actions) - 1:
            remarks.append(_reason(state, leg))
        comment = ", ".join(filter(None, remarks))
        words += [move, f"{{{comment}}}"] if comment else [move]
    return words or [f"{{{_reason(state, leg)}}}"]


def _reason(state: "ChessState", leg: GameRecord) -> str:
    if leg.forfeits:
        forfeit = leg.forfeits[0]
        detail = re.sub(r"[{}]", "", printable(forfeit.detail, 120))
        return f"{SIDES[forfeit.seat]} {FAILURES[forfeit.reason]} ({detail})"
    winner = None if leg.payoffs[0] == 0.5 else SIDES[leg.payoffs.index(1)]
    if leg.ruling:
        return f"{winner} wins by adjudication" if winner else "Draw by adjudication"
    return f"{winner} mates" if winner else f"Draw by {DRAWS[str(state.ending)]}"


def _wrapped(words: list[str]) -> str:
    """Fill lines, breaking neither a comment nor a move from its number."""
    joined = " ".join(word.replace(" ", "\0") for word in words)
    filled = textwrap.fill(joined, WIDTH, break_long_words=False, break_on_hyphens=False)
    return filled.replace("\0", " ")
