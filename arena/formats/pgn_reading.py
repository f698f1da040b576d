"""Reading PGN, whether engines or people played it."""

from collections.abc import Hashable
from itertools import takewhile
from typing import TYPE_CHECKING

from arena.formats.collector import GameCollector, MissingRule, Unfinished
from arena.formats.pgn_comments import BOOK, TERMINATIONS, read_note
from arena.games.chess.pgn import RESULTS, PgnGame, split_games
from protocol.errors import ArenaError, printable
from protocol.records import Forfeit, GameRecord, GameSpec, Ruling

if TYPE_CHECKING:
    from arena.games.chess.state import ChessState

STANDARD = ("", "standard", "normal", "chess", "fromposition")
CHESS960 = ("chess960", "fischerandom", "fischerrandom", "frc")


def read_pgn(text: str, games: GameCollector) -> None:
    """Collect each game. Those of one round, opening and pair of players make a set."""
    sets: dict[Hashable, list[tuple[list[str], GameRecord]]] = {}
    variant: bool | None = None
    for game in split_games(enumerate(map(str.strip, text.split("\n")), start=1)):
        with games.at(f"line {game.line}"):
            chess960 = _is_chess960(game)
            if variant is not None and chess960 != variant:
                raise MissingRule("a change between chess and Chess960")
            games.rules(GameSpec("chess", {"chess960": True} if chess960 else {}))
            record, variant = _record(game, chess960), chess960
            names = [game.tags.get(side) or side for side in ("White", "Black")]
            number = game.tags.get("Round", "")
            shared = (game.tags.get("Event"), number, str(record.deal), frozenset(names))
            sets.setdefault(shared if number.isdigit() else id(record), []).append((names, record))
    for index, legs in enumerate(sets.values()):
        for names, record in legs:
            games.keep(index, names, record)


def _is_chess960(game: PgnGame) -> bool:
    variant = game.tags.get("Variant", "")
    name = "".join(filter(str.isalnum, variant.lower()))
    if name not in STANDARD + CHESS960:
        raise MissingRule(f"the variant {printable(variant, 40)}")
    return name in CHESS960


def _record(game: PgnGame, chess960: bool) -> GameRecord:
    from chess import STARTING_FEN

    from arena.games.chess.notation import play_moves, read_position
    from arena.games.chess.state import ChessState

    white = RESULTS.get(game.result or game.tags.get("Result", "*"))
    if white is None:
        raise Unfinished
    fen = read_position(game.tags.get("FEN", STARTING_FEN), chess960=chess960)
    line = list(game.main_line())
    # People may play on where engines' games are drawn at once.
    for play_on in (False, True):
        state = ChessState(fen, chess960=chess960, play_on=play_on)
        play_moves(state, (move for move, _ in takewhile(lambda _: state.to_act, line)))  # noqa: B023
        if len(state.actions) == len(line) and (state.to_act or state.payoffs[0] == white):
            break
    booked = len(list(takewhile(lambda each: each[1].startswith(BOOK), line)))
    deal = {"fen": fen, "opening": state.actions[:booked]} | ({"play_on": True} if play_on else {})
    notes = {at: note for at, (_, comment) in enumerate(line) if (note := read_note(comment))}
    record = GameRecord((0, 1), deal, state.actions, [white, 1 - white], info=notes or None)
    if len(state.actions) < len(line):
        move = printable(line[len(state.actions)][0], 20)
        raise ArenaError(f"{move!r} comes after the game's {state.ending}.")
    _explain_result(record, state, game.tags.get("Termination", "").lower())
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
        named = termination == "adjudication" or termination in TERMINATIONS.values()
        record.ruling = Ruling(termination if named else ordinary, loser)
    elif state.payoffs != record.payoffs:
        raise ArenaError(f"its result does not fit the {state.ending} on the board.")
